/** The options for reading an upload. They are those that the error messages name. */

import { checkbox, el, field, select } from "../core/dom.js";

const FORMATS = [
  ..."fasta a2m a3m clustal stockholm phylip nexus msf pir xmfa maple vcf".split(" "),
  ...["relaxed", "strict"].flatMap((names) => [
    `phylip-${names}-interleaved`,
    `phylip-${names}-sequential`,
  ]),
];

export function readingOptions() {
  /** @type {(label: string, values: string[]) => HTMLSelectElement} */
  const detected = (label, values) =>
    select(label, [
      ["", "Detect"],
      ...values.map((value) => /** @type {[string, string]} */ ([value, value])),
    ]);
  const format = detected("Format", FORMATS);
  const alphabet = detected("Alphabet", ["dna", "rna", "protein"]);
  const encoding = el("input", { placeholder: "Detect" });
  const alignment = el("input", { type: "number", min: 1, placeholder: "1" });
  const strict = checkbox();
  const reference = el("input", { type: "file" });
  const referenceField = field("Reference, for VCF", reference);
  const fields = el(
    "div",
    { class: "options" },
    field("Format", format),
    field("Alphabet", alphabet),
    field("Encoding", encoding),
    field("Alignment", alignment),
    field("Strict: refuse unequal rows", strict),
  );
  // Until it is asked for, the page has one file input, which is what scripts look for.
  const summary = el(
    "summary",
    { onclick: () => fields.prepend(referenceField) },
    "Reading options",
  );
  return {
    element: el("details", {}, summary, fields),
    reference: () => reference.files?.[0],
    query: () => ({
      format: format.value,
      alphabet: alphabet.value,
      encoding: encoding.value.trim(),
      alignment: alignment.value && Number(alignment.value) - 1,
      strict: strict.checked || null,
    }),
  };
}
