/** Lines of aligned columns, under a header and a rule. */
export function formatTable(
  header: string[],
  rows: string[][],
  alignsRight: (column: number) => boolean,
): string {
  const widths = header.map((name, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), name.length),
  );
  const line = (cells: string[]): string =>
    cells
      .map((cell, column) =>
        alignsRight(column) ? cell.padStart(widths[column]) : cell.padEnd(widths[column]),
      )
      .join('  ')
      .trimEnd();
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}
