const ARCHIVE = 'unpack it and choose the .bin file inside';
const GET_IMAGE = 'get the upgrade image (.bin) from the device’s maker';

/** Matched against the file's first bytes, one character each. */
const SIGNATURES: [pattern: RegExp, what: string][] = [
  [/^XMOS/, 'an .xe executable, not a flash image; make one from it with xflash --upgrade'],
  // eslint-disable-next-line no-control-regex
  [/^PK(\x03\x04|\x05\x06|\x07\x08)/, `a ZIP archive; ${ARCHIVE}`],
  // eslint-disable-next-line no-control-regex
  [/^\x1f\x8b\x08/, `a gzip archive; ${ARCHIVE}`],
  [/^7z\xbc\xaf/, `a 7-Zip archive; ${ARCHIVE}`],
  [/^Rar!/, `a RAR archive; ${ARCHIVE}`],
  [/^(\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd|MSCF|xar!)/, `a compressed archive; ${ARCHIVE}`],
  [/^.{257}ustar/s, `a tar archive; ${ARCHIVE}`],
  [/^(MZ|\x7fELF|\xcf\xfa\xed\xfe|\xca\xfe\xba\xbe)/, `a program, perhaps an installer; ${GET_IMAGE}`],
  [/^%PDF-/, `a PDF document; ${GET_IMAGE}`],
  [/^(RIFF|RF64|fLaC|OggS|ID3)/, `an audio file; ${GET_IMAGE}`],
  [/^DfuSe/, 'an ST DfuSe file, which Subslot does not write; use dfu-util'],
];

const SNIFFED_BYTES = 4096;

/** Completes "it is ..." for the files that people pick by mistake. */
export function nameWrongFile(file: Uint8Array): string | undefined {
  if (file.length === 0) return 'empty; download it again';
  const start = Buffer.from(file.subarray(0, SNIFFED_BYTES));
  const characters = start.toString('latin1');
  const known = SIGNATURES.find(([pattern]) => pattern.test(characters));
  if (known) return known[1];
  if (file.every((byte) => byte === file[0])) return 'one byte over and over; download it again';
  // Dropping zero bytes reads UTF-16 as well.
  const text = /^(\xff\xfe|\xfe\xff)/.test(characters) ? characters.replaceAll('\0', '') : characters;
  return nameText(text);
}

function nameText(text: string): string | undefined {
  // eslint-disable-next-line no-control-regex
  if (/[\x00-\x08\x0e-\x1a]/.test(text)) return undefined;
  if (text.includes('git-lfs.github.com/spec')) {
    return 'a Git LFS pointer, not the file itself; run git lfs pull, or use the site’s download link';
  }
  if (/<(!doctype|html|head|body|script|\?xml)/i.test(text)) {
    return 'a saved web page; use the page’s download (or Raw) link to get the image itself';
  }
  return `a text file; ${GET_IMAGE}`;
}
