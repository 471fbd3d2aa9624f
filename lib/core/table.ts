/** Scripts and symbols that take two cells of a terminal. */
const WIDE =
  /[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}\p{Emoji_Presentation}\uff01-\uff60]/gu;

function widthOf(text: string): number {
  return /^[ -~]*$/.test(text)
    ? text.length
    : [...text.replace(WIDE, '..').replace(/[\p{Mn}\p{Cf}]/gu, '')].length;
}

/** Lines of aligned columns, under a header and a rule. */
export function formatTable(
  header: string[],
  rows: string[][],
  alignsRight: (column: number) => boolean,
): string {
  const widths = header.map((name, column) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[column])), widthOf(name)),
  );
  const pad = (cell: string, column: number): string => {
    const spaces = ' '.repeat(widths[column] - widthOf(cell));
    return alignsRight(column) ? spaces + cell : cell + spaces;
  };
  return [header, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => cells.map(pad).join('  ').trimEnd())
    .join('\n');
}
