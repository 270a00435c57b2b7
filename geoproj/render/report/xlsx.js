// An Excel workbook (ECMA-376). Its cells have types, so a code keeps its zeros and no text is a formula.

const MOST_SHEET_ROWS = 1_000_000, ROWS_AT_ONCE = 2000;
const SCHEMAS = "http://schemas.openxmlformats.org", SPREADSHEET = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
// Places in the list of cell formats below.
const numberStyle = (decimals) => 1 + decimals, TEXT_STYLE = 4, YEAR_STYLE = 5, HEADING_STYLE = 6, PARAGRAPH_STYLE = 7;
const cellFormat = (format, font = 0, more = "/") => `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" ${more}>`;
const WRAPPED = 'applyAlignment="1"><alignment vertical="top" wrapText="1"/></xf';
const STYLES = `<styleSheet ${SPREADSHEET}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="#,##0.0"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Yu Gothic"/></font><font><b/><sz val="11"/><name val="Yu Gothic"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="8">${cellFormat(0)}${[3, 164, 4, 49, 1].map((format) => cellFormat(format, 0, 'applyNumberFormat="1"/')).join("")}
${cellFormat(0, 1, `applyFont="1" ${WRAPPED}`)}${cellFormat(0, 0, `quotePrefix="1" ${WRAPPED}`)}</cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>`;

/** Text for XML. Excel reads `_x0041_` as a character's number, which is also how it takes control characters. */
const escaped = (text) => text.slice(0, 32767)
  .replace(/_(?=x[0-9a-f]{4}_)|[\0-\x08\x0b-\x1f\ufffe\uffff]/gi, (letter) => `_x${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}_`)
  .replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
const columnLetters = (n) => (n < 26 ? "" : columnLetters(Math.floor(n / 26) - 1)) + String.fromCharCode(65 + (n % 26));

/** The XML of a sheet, a piece at a time. */
function* sheetXml({ columns, rows, frozen = 0 }) {
  const letters = columns.map((_, n) => columnLetters(n));
  const row = (cells, at, styleAt) => `<row r="${at}">${cells.map((cell, n) => {
    if (cell === null || cell === undefined || cell === "") return "";
    const start = `<c r="${letters[n]}${at}" s="${styleAt(n)}"`;
    return typeof cell === "number" ? `${start}><v>${cell}</v></c>` : `${start} t="inlineStr"><is><t xml:space="preserve">${escaped(cell)}</t></is></c>`;
  }).join("")}</row>`;
  const pane = `<pane xSplit="${frozen}" ySplit="1" topLeftCell="${letters[frozen]}2" activePane="bottomRight" state="frozen"/>`;
  const range = `A1:${letters.at(-1)}${rows.length + 1}`;
  yield `<worksheet ${SPREADSHEET}><dimension ref="${range}"/>`;
  yield `<sheetViews><sheetView workbookViewId="0">${frozen ? pane : ""}</sheetView></sheetViews><cols>`;
  yield columns.map(({ width = 13 }, n) => `<col min="${n + 1}" max="${n + 1}" width="${width}" customWidth="1"/>`).join("");
  yield `</cols><sheetData>${row(columns.map(({ title }) => title), 1, () => HEADING_STYLE)}`;
  for (let at = 0; at < rows.length; at += ROWS_AT_ONCE) {
    yield rows.slice(at, at + ROWS_AT_ONCE).map((cells, n) => row(cells, at + n + 2, (column) => columns[column].style)).join("");
  }
  yield `</sheetData><ignoredErrors><ignoredError sqref="${range}" numberStoredAsText="1"/></ignoredErrors></worksheet>`;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? 0xedb88320 ^ (byte >>> 1) : byte >>> 1;
  return byte;
});

async function deflated(pieces) {
  const { readable, writable } = new CompressionStream("deflate-raw"), writer = writable.getWriter(), encoder = new TextEncoder();
  const result = new Response(readable).arrayBuffer();
  let crc = -1, size = 0;
  for (const piece of pieces) {
    const bytes = encoder.encode(piece);
    for (let at = 0; at < bytes.length; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
    size += bytes.length;
    await writer.write(bytes);
  }
  await writer.close();
  return { data: await result, crc: ~crc, size };
}

/** A zip archive of `files`: each an ASCII name, and pieces of text. */
async function zipped(files, type) {
  const short = (...values) => Uint8Array.from(values.flatMap((value) => [value, value >>> 8]));
  const long = (...values) => short(...values.flatMap((value) => [value, value >>> 16]));
  const body = [], index = [];
  for (const [name, pieces] of files) {
    const { data, crc, size } = await deflated(pieces), offset = new Blob(body).size;
    // Version 2.0, no flags, deflated, dated 1980-01-01; then the sums, and the lengths of the name and of no extras.
    const about = [short(20, 0, 8, 0, 33), long(crc, data.byteLength, size), short(name.length, 0)];
    body.push(long(0x04034b50), ...about, name, data);
    index.push(long(0x02014b50), short(20), ...about, short(0, 0, 0), long(0, offset), name);
  }
  const end = [long(0x06054b50), short(0, 0, files.length, files.length), long(new Blob(index).size, new Blob(body).size), short(0)];
  return new Blob([...body, ...index, ...end], { type });
}

/**
 * `sheets` are `{name, columns, rows, frozen}`, and a column is `{title, style, width}`.
 * A sheet with no rows is left out, and one that Excel could not hold goes on in another.
 */
function workbook(given) {
  const sheets = given.flatMap((sheet) => Array.from({ length: Math.ceil(sheet.rows.length / MOST_SHEET_ROWS) }, (_, n) =>
    ({ ...sheet, name: n ? `${sheet.name.slice(0, 27)} ${n + 1}` : sheet.name.slice(0, 31), rows: sheet.rows.slice(n * MOST_SHEET_ROWS, (n + 1) * MOST_SHEET_ROWS) })));
  const kind = "application/vnd.openxmlformats-officedocument.spreadsheetml";
  const parts = [...sheets.map((sheet, n) => ["worksheet", `worksheets/sheet${n + 1}.xml`, sheetXml(sheet)]), ["styles", "styles.xml", [STYLES]]];
  const relations = (targets) => [`<Relationships xmlns="${SCHEMAS}/package/2006/relationships">`,
    ...targets.map(([type, target], n) => `<Relationship Id="rId${n + 1}" Type="${RELATIONS}/${type}" Target="${target}"/>`), "</Relationships>"];
  return zipped([
    ["[Content_Types].xml", [`<Types xmlns="${SCHEMAS}/package/2006/content-types">`,
      '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/><Default Extension="xml" ContentType="application/xml"/>',
      ...[["sheet.main", "workbook.xml"], ...parts].map(([type, path]) => `<Override PartName="/xl/${path}" ContentType="${kind}.${type}+xml"/>`), "</Types>"]],
    ["_rels/.rels", relations([["officeDocument", "xl/workbook.xml"]])],
    ["xl/workbook.xml", [`<workbook ${SPREADSHEET} xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets>`,
      ...sheets.map(({ name }, n) => `<sheet name="${escaped(name)}" sheetId="${n + 1}" r:id="rId${n + 1}"/>`), "</sheets></workbook>"]],
    ["xl/_rels/workbook.xml.rels", relations(parts)],
    ...parts.map(([, path, pieces]) => [`xl/${path}`, pieces]),
  ], `${kind}.sheet`);
}
