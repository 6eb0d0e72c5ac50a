// USB Audio Class 1.0 and 2.0, appendix A of each.

export const AudioSubclass = { control: 1, streaming: 2, midiStreaming: 3 } as const;
export const AUDIO_PROTOCOL_2 = 0x20;

/** AudioControl descriptor subtypes of class 2 (A.9). Class 1 agrees up to `featureUnit`. */
export const ControlSubtype = {
  header: 0x01,
  inputTerminal: 0x02,
  outputTerminal: 0x03,
  mixerUnit: 0x04,
  selectorUnit: 0x05,
  featureUnit: 0x06,
  effectUnit: 0x07,
  processingUnit: 0x08,
  extensionUnit: 0x09,
  clockSource: 0x0a,
  clockSelector: 0x0b,
  clockMultiplier: 0x0c,
  rateConverter: 0x0d,
} as const;
export const Class1ControlSubtype = { processingUnit: 0x07, extensionUnit: 0x08 } as const;

export const StreamingSubtype = { general: 0x01, formatType: 0x02 } as const;
export const FORMAT_TYPE_I = 1;

export const TerminalType = { usbStreaming: 0x0101, microphone: 0x0201, speaker: 0x0301 } as const;

export const Class2Request = { current: 0x01, range: 0x02, memory: 0x03 } as const;
export const Class1Request = {
  setCurrent: 0x01,
  getCurrent: 0x81,
  getMinimum: 0x82,
  getMaximum: 0x83,
  getResolution: 0x84,
} as const;

/** Control selectors: the high byte of wValue. */
export const ClockControl = { rate: 0x01, valid: 0x02 } as const;
export const CLOCK_SELECTOR_CONTROL = 0x01;
export const FeatureControl = { mute: 0x01, volume: 0x02 } as const;
export const ENDPOINT_RATE_CONTROL = 0x01;

/** Gains travel as signed 16-bit counts of 1/256 dB. */
export const GAIN_STEPS_PER_DB = 256;
export const GAIN_SILENCE = -0x8000;

/** Fraction bits of the feedback value (USB 2.0, 5.12.4.2): 16.16 at high speed, 10.14 at full speed. */
export const FEEDBACK_FRACTION_BITS = { high: 16, full: 14 } as const;
