const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** Characters that XML cannot hold at all are replaced. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"]|[^\P{Cc}\t\n]|[\uFFFE\uFFFF\p{Cs}]/gu, (character) => ENTITIES[character] ?? "\uFFFD");
}

/** `content` is markup; the attributes are text. */
export function element(tag: string, attributes: Readonly<Record<string, string | number>>, content = ""): string {
  const pairs = Object.entries(attributes).map(([name, value]) => ` ${name}="${escapeXml(String(value))}"`);
  return `<${tag}${pairs.join("")}${content === "" ? "/>" : `>${content}</${tag}>`}`;
}

export const XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
