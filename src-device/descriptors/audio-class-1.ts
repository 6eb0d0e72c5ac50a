// The audio function as Audio Class 1 describes it (sections 4.3 to 4.6).

import type { Board } from '../boards/board';
import type { StreamLayout, UsbLayout } from '../boards/usb-layout';
import {
  AudioSubclass,
  ControlSubtype,
  FORMAT_TYPE_I,
  StreamingSubtype,
  TerminalType,
} from '../protocol/audio-class';
import { u16, u24 } from '../protocol/bytes';
import { DescriptorType, SyncType, TransferType, UsbClass } from '../protocol/usb';
import { Entity } from '../protocol/xmos';
import {
  type ClassCode,
  classDescriptor,
  descriptor,
  endpointDescriptor,
  interfaceDescriptor,
} from './standard';
import type { StringIndices } from './strings';

/** The terminals' ids are not those of class 2: 1 and 2 swap roles. */
const PLAYBACK = {
  input: 1,
  inputType: TerminalType.usbStreaming,
  feature: Entity.playbackFeature,
  output: 6,
  outputType: TerminalType.speaker,
};
const CAPTURE = {
  input: 2,
  inputType: TerminalType.microphone,
  feature: Entity.captureFeature,
  output: 7,
  outputType: TerminalType.usbStreaming,
};

const MUTE_AND_VOLUME = 0x03;
const LEFT_AND_RIGHT = 0x0003;
const FORMAT_PCM = 1;
const HAS_RATE_CONTROL = 0x01;
/** The host reads feedback every 2^4 frames. */
const FEEDBACK_REFRESH = 4;

function signalChain(
  board: Board,
  stream: StreamLayout | null,
  ids: typeof PLAYBACK | typeof CAPTURE,
  firstName: number,
): number[] {
  if (!stream) return [];
  const [{ channels }] = stream.formats;
  const master = board.generation === 'current' ? 0 : MUTE_AND_VOLUME;
  const controls = [master, ...Array<number>(channels).fill(MUTE_AND_VOLUME)];
  const positions = channels === 2 ? LEFT_AND_RIGHT : 0;
  return [
    ...classDescriptor(
      ControlSubtype.inputTerminal,
      ids.input,
      u16(ids.inputType),
      0,
      channels,
      u16(positions),
      firstName,
      0,
    ),
    ...classDescriptor(ControlSubtype.featureUnit, ids.feature, ids.input, 1, controls, 0),
    ...classDescriptor(ControlSubtype.outputTerminal, ids.output, u16(ids.outputType), 0, ids.feature, 0),
  ];
}

function streamingInterface(
  stream: StreamLayout | null,
  ratesHz: number[],
  terminal: number,
  name: number,
  feedbackEndpoint: number | null,
): number[] {
  if (!stream) return [];
  const [{ channels, subslotBytes, bits, maxPacketBytes }] = stream.formats;
  const classCode: ClassCode = [UsbClass.audio, AudioSubclass.streaming, 0];
  return [
    ...interfaceDescriptor(stream.interfaceNumber, 0, 0, classCode, name),
    ...interfaceDescriptor(stream.interfaceNumber, 1, feedbackEndpoint === null ? 1 : 2, classCode, name),
    ...classDescriptor(StreamingSubtype.general, terminal, 1, u16(FORMAT_PCM)),
    ...classDescriptor(
      StreamingSubtype.formatType,
      FORMAT_TYPE_I,
      channels,
      subslotBytes,
      bits,
      ratesHz.length,
      ratesHz.flatMap(u24),
    ),
    ...endpointDescriptor(
      stream.endpoint,
      TransferType.isochronous | SyncType.asynchronous,
      maxPacketBytes,
      1,
      [0, feedbackEndpoint ?? 0],
    ),
    ...descriptor(DescriptorType.classEndpoint, StreamingSubtype.general, HAS_RATE_CONTROL, 0, u16(0)),
    ...(feedbackEndpoint === null
      ? []
      : endpointDescriptor(feedbackEndpoint, TransferType.isochronous, 3, 1, [FEEDBACK_REFRESH, 0])),
  ];
}

export function audioClass1Function(board: Board, layout: UsbLayout, names: StringIndices): number[] {
  const { playback, capture, ratesHz, feedbackEndpoint } = layout;
  const members = [playback, capture].flatMap((stream) => (stream ? [stream.interfaceNumber] : []));
  const entities = [
    ...signalChain(board, playback, PLAYBACK, names.playbackChannels),
    ...signalChain(board, capture, CAPTURE, names.captureChannels),
  ];
  return [
    ...interfaceDescriptor(0, 0, 0, [UsbClass.audio, AudioSubclass.control, 0], names.product),
    ...classDescriptor(
      ControlSubtype.header,
      u16(0x0100),
      u16(8 + members.length + entities.length),
      members.length,
      members,
    ),
    ...entities,
    ...streamingInterface(playback, ratesHz, PLAYBACK.input, names.playbackInterface, feedbackEndpoint),
    ...streamingInterface(capture, ratesHz, CAPTURE.output, names.captureInterface, null),
  ];
}
