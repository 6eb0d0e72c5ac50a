import type { AudioIo, Block } from '../audio-io';
import type { Board } from '../boards/board';
import type { RequestHandler } from '../endpoint0/reply';
import { loadConverterKernel, type ConverterKernel } from '../kernels/converters';
import type { Heap } from '../kernels/heap';
import type { ClockSourceKind } from '../protocol/xmos';
import { AudioDriver } from './audio-driver';
import type { Sockets } from './sockets';

/** The MIDI bulk endpoints. */
export interface MidiEndpoints {
  /** False means NAK: there is no room for this packet yet. */
  receive(wire: Uint8Array, length: number): boolean;
  /** Returns the packet's length, or 0 if there is nothing to send. */
  transmit(wire: Uint8Array): number;
}

/** Wires the audio driver, clockGen and the links to the sockets, as the board's options say. */
export class AudioHardware implements AudioIo {
  readonly driver: AudioDriver;
  readonly midi: MidiEndpoints | null = null;
  readonly handleRequest: RequestHandler = () => undefined;
  readonly underruns: number = 0;
  readonly overruns: number = 0;
  clockSource: ClockSourceKind = 'internal';
  onValidityChange: (source: ClockSourceKind) => void = () => {};
  private readonly kernel: ConverterKernel;

  constructor(
    private readonly board: Board,
    heap: Heap,
    private readonly sockets: Sockets,
  ) {
    this.driver = new AudioDriver(board);
    this.kernel = loadConverterKernel(heap);
  }

  get rateHz(): number {
    return this.driver.rateHz;
  }

  get masterClockHz(): number {
    return this.driver.masterClock.nominalHz;
  }

  get running(): boolean {
    return this.driver.codec.running;
  }

  get masterTicks(): number {
    return this.driver.masterTicks;
  }

  restart(rateHz: number): void {
    this.driver.restart(rateHz);
  }

  advance(referenceTicks: number): number {
    this.sockets.advance(referenceTicks);
    return this.driver.advance(referenceTicks);
  }

  readInputs(inputs: Block, frames: number): void {
    this.kernel.silence(inputs.samples.byteOffset, inputs.stride * 4, inputs.channels, frames);
    this.sockets.readAnalogue(inputs, this.board.adcChannels, frames);
  }

  writeOutputs(outputs: Block, frames: number): void {
    const address = outputs.samples.byteOffset;
    this.kernel.copy24(address, outputs.stride * 4, address, outputs.stride * 4, outputs.channels, frames);
    this.sockets.writeAnalogue(outputs, this.board.dacChannels, frames);
  }

  setStreaming(streaming: boolean): void {
    if (streaming) this.driver.hooks.audioStreamStart();
    else this.driver.hooks.audioStreamStop();
  }

  setSmux(enabled: boolean): void {
    void enabled;
  }

  isClockValid(source: ClockSourceKind): boolean {
    return source === 'internal';
  }
}
