import type { Board } from '../boards/board';
import { combinedVolume } from '../mixer/gain';
import { Class2Request, FeatureControl } from '../protocol/audio-class';
import { readS16, u16 } from '../protocol/bytes';
import { type ControlRequest, gainRangeReply } from './control-request';
import { ACK, answer, type Reply } from './reply';

/** Mute and volume of one direction. Index 0 is the master; values are stored as sent. */
export class FeatureUnit {
  private readonly gains: Int16Array;
  private readonly mutes: Uint8Array;

  constructor(
    private readonly board: Board,
    private readonly channels: number,
    private readonly setMultiplier: (channel: number, multiplier: number) => void,
  ) {
    this.gains = new Int16Array(channels + 1);
    this.mutes = new Uint8Array(channels + 1);
  }

  handle({ reading, attribute, selector, channel, data }: ControlRequest): Reply {
    const isVolume = selector === FeatureControl.volume;
    if (reading && isVolume && attribute === Class2Request.range)
      return gainRangeReply(this.board.volumeRange);
    if (attribute !== Class2Request.current || !(isVolume || selector === FeatureControl.mute))
      return 'stall';
    // The 2011 firmware lets a channel that it does not have pass: writes do nothing and reads give 0.
    if (channel > this.channels && this.board.generation === 'current') return 'stall';
    if (reading) return answer(isVolume ? u16(this.gains.at(channel) ?? 0) : [this.mutes.at(channel) ?? 0]);
    if (data.length !== (isVolume ? 2 : 1)) return 'stall';
    if (isVolume) this.gains[channel] = readS16(data, 0);
    else this.mutes[channel] = Number(data[0] !== 0);
    this.apply();
    return ACK;
  }

  private apply(): void {
    const { gains, mutes } = this;
    for (let channel = 1; channel <= this.channels; channel++) {
      this.setMultiplier(
        channel - 1,
        mutes[0] || mutes[channel] ? 0 : combinedVolume(gains[0], gains[channel]),
      );
    }
  }
}
