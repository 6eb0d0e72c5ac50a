import { auditionContract } from '../api/contract/audition';
import type { Playback } from '../api/contract/listening';
import { Switcher } from '../audio/switcher';
import { SubslotError } from '../errors';
import { implement, type Service } from '../rpc/service';
import { polled } from '../rpc/state';
import { Turns } from '../store/turns';
import type { Loan, Pacer } from './pacing/pacer';

const PROGRESS_MS = 50;

/** Plays a listening test's tracks on speakers borrowed from the board. */
export function auditionService(pacer: Pacer, speakersChosen: Promise<void>): Service {
  const turns = new Turns();
  let switcher: Switcher | null = null;
  let loan: Loan | null = null;

  function release(): void {
    loan?.release();
    switcher = loan = null;
  }

  function onRevoked(): void {
    switcher?.cut();
    loan = null;
  }

  const playback = (): Playback => ({
    playing: switcher?.playing ?? false,
    seconds: switcher ? switcher.position / switcher.rateHz : 0,
  });

  return implement(auditionContract, {
    calls: {
      hold: ({ tracks, gain, loop }) =>
        turns.take(async () => {
          await speakersChosen;
          if (switcher?.tracks.id !== tracks.id) release();
          switcher ??= new Switcher(tracks, gain, loop);
          loan ??= await pacer.borrow(switcher, onRevoked);
          return pacer.speakers.ready();
        }),
      release: () => turns.take(release),
      output: () => (loan ? pacer.speakers.open : null),
      play({ track }) {
        if (!loan) throw new SubslotError('Something else took the speakers; try again.', 'busy');
        switcher?.play(track);
      },
      follow({ track }) {
        if (switcher?.playing) switcher.play(track);
      },
      pause: () => switcher?.pause(),
      seek: ({ frame }) => switcher?.seek(frame),
      setLoop: ({ loop }) => switcher?.setLoop(loop),
      setGain({ gain }) {
        if (switcher) switcher.gain = gain;
      },
    },
    topics: { playback: polled(playback, PROGRESS_MS) },
    close: release,
  });
}
