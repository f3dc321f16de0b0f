/**
 * Rewords the server's messages for the page, whose visitors have controls and no command line.
 * A remedy is known by its words and by ending the message, so text from a file is never touched.
 */

/** @param {string} control */
const reading = (control) => `${control}, under Reading options on the library page`;
/** @param {string} control */
const attaching = (control) => `${control}, under Reading options below “Attach a file”`;
/** @param {string} word */
const capital = (word) => word[0].toUpperCase() + word.slice(1);

const AGAIN = "and add the file again";
const OPERATOR = "whoever runs the server";

/** @type {[RegExp, string | ((whole: string, ...parts: string[]) => string)][]} */
const REMEDIES = [
  [
    /Choose (another|an earlier one) with --alignment\.$/,
    `Choose $1 with ${reading("Alignment")}, ${AGAIN}.`,
  ],
  [/use --format fasta\.$/, `choose fasta as the ${reading("Format")}, ${AGAIN}.`],
  [
    /Choose one with (--format [a-z-]+(?: or --format [a-z-]+)*)\.$/,
    (_, flags) => `Choose ${flags.replaceAll("--format ", "")} as the ${reading("Format")}.`,
  ],
  [/Leave out --format to have it detected\.$/, `Choose Detect as the ${reading("Format")}.`],
  [/leave out --strict to pad short rows\.$/, `untick ${reading("Strict")}, to pad short rows.`],
  [
    /name the code page with --encoding\.$/,
    `name the code page in ${reading("Encoding")}, ${AGAIN}.`,
  ],
  // Said of attachments too.
  [/name its encoding with --encoding\.$/, "name it in Encoding, under Reading options."],
  [
    /give (its reference|the reference's FASTA) with --reference\.$/,
    "choose the VCF and its reference's FASTA together, on the library page.",
  ],
  [
    /use --alphabet, or choose the alphabet on the page\.$/,
    "choose the Alphabet in the viewer's settings.",
  ],
  [
    /name the code page with the encoding option\.$/,
    `name the code page in ${attaching("Encoding")}, and attach it again.`,
  ],
  [
    /set the option (dates|decimal) to (dmy or mdy|point or comma)\.$/,
    (_, option) => `choose ${attaching(capital(option))}, and attach it again.`,
  ],
  [/set the option decimal to comma\.$/, `choose Comma for ${attaching("Decimal")}.`],
  [/(features are on) with the row option\.( They fit .*\.)?$/, `$1 in ${attaching("Row")}.$2`],
  [/Leave out that option\.$/, "Turn that off."],
  [/, or use (?:\/export|format=npy)\.$/, ", or use Export."],
  [/To allow more, raise ALIGNVIEW_MAX_\w+\.$/, `${capital(OPERATOR)} can raise it.`],
  [/, or raise ALIGNVIEW_MAX_\w+(\.?)$/, `, or ask ${OPERATOR} to raise the limit$1`],
  [/ \(ALIGNVIEW_MAX_\w+\)\.( [\w ,]*\.?)?$/, `.$1 ${capital(OPERATOR)} can raise the limit.`],
  [
    /Check the credentials, or set AWS_NO_SIGN_REQUEST=1(\.?)$/,
    `Ask ${OPERATOR} to check its credentials$1`,
  ],
  [
    /(?:--scheduler needs|remote files need) the '(\w+)' extra\. Install alignview again with it, as in: pip install '\.\[\w+\]'$/,
    `this needs alignview's '$1' extra. Ask ${OPERATOR} to install it.`,
  ],
  [
    /Allow the server about 1 GB, and try again\.$/,
    `Ask ${OPERATOR} to allow it about 1 GB, and try again.`,
  ],
  [
    /when the store is next named to the alignview command\.$/,
    `when ${OPERATOR} next starts it with this store.`,
  ],
  [/They are listed at \/api\/openapi\.json\.$/, "Reload this page."],
  [/, or send the header 'Authorization: Bearer TOKEN'\.$/, "."],
  [/Or name a file that exists\.$/, "Or attach the reference's file."],
];

/** @param {string} message */
export const forPage = (message) =>
  REMEDIES.reduce(
    (text, [remedy, words]) => text.replace(remedy, /** @type {string} */ (words)),
    message,
  );

/**
 * Reword the messages in a reply, in place. Its other fields may hold a file's text.
 * @template Reply @param {Reply} reply @returns {Reply}
 */
export function reworded(reply) {
  /** @type {any} */
  const fields = reply;
  if (!fields || typeof fields !== "object") return reply;
  for (const name of ["error", "cause", "summary"])
    if (typeof fields[name] === "string") fields[name] = forPage(fields[name]);
  for (const name of ["warnings", "errors", "alignments", "attachments"])
    if (Array.isArray(fields[name]))
      fields[name] = fields[name].map((each) =>
        typeof each === "string" ? forPage(each) : reworded(each),
      );
  return reply;
}
