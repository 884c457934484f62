import fc from "fast-check";
import { XMLValidator } from "fast-xml-parser";
import { expect, it } from "vitest";
import { TextFile } from "../../src/documents/text-file.ts";
import { parseXml } from "../../src/documents/xml-tree.ts";
import { attempt, Reporter } from "../../src/language/reporter.ts";
import { escapeXml } from "../../src/output/xml-text.ts";

function parse(text: string) {
  const reporter = new Reporter();
  const root = attempt(() => parseXml(new TextFile("m.xml", text), reporter));
  return { root, problem: reporter.diagnostics[0] };
}

const plain = ({ tag, attributes, children, text }) => ({ tag, attributes, children: children.map(plain), text });

const name = fc.constantFrom("a", "label", "x-y.z", "ns:é_1");
const blank = fc.constantFrom("", " ", "\n\t");
const words = fc.string({ unit: fc.constantFrom(..."<>&\"'/=!?-] ;#xé") });

/** Written markup, with the text or the element that it stands for. */
const { element } = fc.letrec((tie) => ({
  piece: fc.oneof(
    { maxDepth: 3 },
    words.map((text) => ({ markup: escapeXml(text), text })),
    words.filter((text) => !text.includes("]]>")).map((text) => ({ markup: `<![CDATA[${text}]]>`, text })),
    words.filter((text) => !text.includes("-")).map((text) => ({ markup: `<!--${text}-->` })),
    fc.constant({ markup: "<?target a > b?>" }),
    tie("element"),
  ),
  element: fc
    .tuple(name, fc.dictionary(name, words), fc.array(tie("piece"), { maxLength: 4 }), blank, fc.boolean())
    .map(([tag, attributes, pieces, space, isShort]) => {
      const pairs = Object.entries(attributes).map(([key, value]) => {
        const written = escapeXml(value).replaceAll("&gt;", ">").replaceAll("'", "&#39;");
        return ` ${key}${space}=${space}${isShort ? `'${written}'` : `"${written}"`}`;
      });
      const content = pieces.map(({ markup }) => markup).join("");
      const rest = isShort && content === "" ? "/>" : `>${content}</${tag}${space}>`;
      const children = pieces.flatMap(({ tree }) => tree ?? []);
      const tree = { tag, attributes: { ...attributes }, children, text: pieces.map(({ text }) => text).join("") };
      return { markup: `<${tag}${pairs.join("")}${space}${rest}`, tree };
    }),
}));

it("reads back any tree, and refuses each start of it", () => {
  fc.assert(
    fc.property(element, fc.nat(), ({ markup, tree }, cut) => {
      const file = `<?xml version="1.0"?><!DOCTYPE a PUBLIC 'x>' "y" [<!ENTITY e "<b>">]>${markup}\n<!-- end -->\n`;
      expect(XMLValidator.validate(markup)).toBe(true);
      expect(plain(parse(file).root)).toEqual(tree);
      expect(parse(markup.slice(0, cut % markup.length)).problem.severity).toBe("error");
    }),
    { seed: 1 },
  );
});

it.each([
  ["<a>x ^< 1</a>", /write it as '&lt;'/],
  ["<a>x ^&& y</a>", /write it as '&amp;'/],
  ["<a>&lt; ^&nbsp;</a>", /'&nbsp;' is neither/],
  ['<a b="1" c="x^&e;"/>', /'&e;' is neither/],
  ["<a>\n<b>\n^</a>", /expected <\/b>, for line 2/],
  ["<a>^</a/>", /expected <\/a>/],
  ['<a b="1"^ b="2"/>', /'b' is repeated/],
  ['<a b=^"1>\n<c d="2"/></a>', /quote is not closed/],
  ["<a^ b=1/>", /name="value"/],
  ['<a b="1"^c="2"/>', /name="value"/],
  ["<a>^<!-- </a>", /has no '-->'/],
  ["<a>^<![CDATA[ </a>", /has no ']]>'/],
  ["<a>^<!ENTITY e 'x'></a>", /neither a comment/],
  ["<a/> ^<a/>", /more after the end of <a>/],
  ["<a><b>text^\n", /ends before/],
  ['<a><b c="1^', /ends before/],
  ["^<!-- only -->", /no XML element/],
  [`${"<a>".repeat(500)}^<a>`, /limit of 500/],
])("refuses malformed case %# at its place", (marked, message) => {
  const { root, problem } = parse(marked.replace("^", ""));
  expect(root).toBeUndefined();
  expect(problem).toMatchObject({ message: expect.stringMatching(message), span: { start: marked.indexOf("^") } });
});
