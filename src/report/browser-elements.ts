// The browser-*.ts functions are copied into the page as text, so each may use only its arguments and the DOM.

export type Make = (
  tag: string,
  attributes?: Readonly<Record<string, string | number>>,
  ...children: (Node | string)[]
) => HTMLElement;

/** Strings become text nodes, so nothing from a model is ever parsed as markup. */
export const make: Make = (tag, attributes = {}, ...children) => {
  const element = tag.startsWith("svg:")
    ? document.createElementNS("http://www.w3.org/2000/svg", tag.slice(4))
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element as HTMLElement;
};
