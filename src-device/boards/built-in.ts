import { XMOS_VENDOR_ID } from '../protocol/xmos';
import type { Board } from './board';

const multi: Board = {
  id: 'multi',
  product: 'Subslot virtual multichannel',
  vendor: 'Subslot',
  serial: 'virtual-multi',
  vendorId: XMOS_VENDOR_ID,
  productId: 0x0004,
  productIdClass1: 0x0005,
  bcdDevice: 0x0530,
  generation: '2011',
  usb: true,
  audioClass: 2,
  audioClassFallback: false,
  feedback: 'explicit',
  subslotBytes: 4,
  playbackChannels: 10,
  captureChannels: 16,
  maxRateHz: 96_000,
  defaultRateHz: 48_000,
  masterClock441Hz: 512 * 44_100,
  masterClock48Hz: 512 * 48_000,
  codecMaster: false,
  i2sFormat: 'i2s',
  dacChannels: 8,
  adcChannels: 6,
  spdifOutChannel: 9,
  spdifInChannel: 7,
  adatInChannel: 9,
  asrc: false,
  asrcDither: false,
  mixes: 8,
  mixerInputs: 18,
  volumeRange: { minDb: -127, maxDb: 0, stepDb: 1 },
  mixerRange: { minDb: -127.5, maxDb: 6, stepDb: 0.5 },
  midi: true,
  dfu: true,
  flashKiB: 512,
};

const multi192: Board = {
  ...multi,
  id: 'multi-192',
  product: 'Subslot virtual multichannel 192',
  serial: 'virtual-multi-192',
  captureChannels: 10,
  maxRateHz: 192_000,
  spdifInChannel: 9,
  adatInChannel: null,
  mixes: 0,
};

const stereo: Board = {
  ...multi192,
  id: 'stereo',
  product: 'Subslot virtual stereo',
  serial: 'virtual-stereo',
  productId: 0x0002,
  productIdClass1: 0x0003,
  bcdDevice: 0x0310,
  audioClassFallback: true,
  playbackChannels: 2,
  captureChannels: 2,
  masterClock441Hz: 256 * 44_100,
  dacChannels: 2,
  adcChannels: 2,
  spdifOutChannel: 1,
  spdifInChannel: null,
  midi: false,
  flashKiB: 128,
};

const stereoMidi: Board = {
  ...stereo,
  id: 'stereo-midi',
  product: 'Subslot virtual stereo MIDI',
  serial: 'virtual-stereo-midi',
  spdifOutChannel: null,
  midi: true,
};

const asrc: Board = {
  ...stereo,
  id: 'asrc',
  product: 'Subslot virtual rate converter',
  serial: 'virtual-asrc',
  usb: false,
  audioClassFallback: false,
  masterClock441Hz: 512 * 44_100,
  adcChannels: 0,
  spdifOutChannel: null,
  spdifInChannel: 1,
  asrc: true,
  dfu: false,
};

export const BUILT_IN_BOARDS = { multi, 'multi-192': multi192, stereo, 'stereo-midi': stereoMidi, asrc };
export const DEFAULT_BOARD = multi;
