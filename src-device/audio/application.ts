import type { MasterClock } from '../clocking/master-clock';
import { REFERENCE_CLOCK_HZ } from '../time';
import type { Codec } from './codec';

/** What the audio driver leaves to the board's application (design guide 5.2). */
export interface ApplicationHooks {
  clockingInit(): void;
  clockingConfig(masterClockHz: number): void;
  codecInit(): void;
  codecConfig(rateHz: number, masterClockHz: number): void;
  audioStreamStart(): void;
  audioStreamStop(): void;
}

/** The processor's general-purpose outputs (design guide 3.2.1). */
export interface Pins {
  ledA: boolean;
  ledB: boolean;
  /** MCLK_SEL: high for the 48 kHz family. */
  masterClockSelect: boolean;
}

export interface Peripherals {
  readonly pins: Pins;
  readonly masterClock: MasterClock;
  readonly codec: Codec;
}

const CODEC_RESET_TICKS = 0.002 * REFERENCE_CLOCK_HZ;

/** The reference boards' application: LED A shows that audio has booted, and LED B that the host streams. */
export function referenceApplication({ pins, masterClock, codec }: Peripherals): ApplicationHooks {
  return {
    clockingInit: () => void (masterClock.pull = 0),
    clockingConfig: (masterClockHz) => void (masterClock.nominalHz = masterClockHz),
    codecInit: () => void (pins.ledA = true),
    codecConfig(rateHz, masterClockHz) {
      pins.masterClockSelect = masterClockHz % 48_000 === 0;
      codec.reset(rateHz, CODEC_RESET_TICKS);
    },
    audioStreamStart: () => void (pins.ledB = true),
    audioStreamStop: () => void (pins.ledB = false),
  };
}
