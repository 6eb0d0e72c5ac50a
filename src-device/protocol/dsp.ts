/**
 * The vendor request, to the device, that switches the DSP insert. A write (0x40) has no data, and wValue is
 * 1 for on or 0 for off. A read (0xC0) gives that as one byte. wIndex is 0.
 */
export const DSP_REQUEST = 0xd5;
