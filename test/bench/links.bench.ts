import { Counting, Rig } from '../clocking/rig';
import { cpuSeconds, type Measurement } from './measure';

const SECONDS = 10;

async function microsecondsPerMicroframe(name: string, prepare: (rig: Rig) => void): Promise<Measurement> {
  const rig = new Rig({ defaultRateHz: 96_000 });
  prepare(rig);
  const value = ((await cpuSeconds(() => rig.run(SECONDS), 5)) / (SECONDS * 8000)) * 1e6;
  return { name, value, unit: 'µs a microframe' };
}

function plugEverything({ bench, hardware }: Rig): void {
  bench.plug('analogue', new Counting(6, 96_000));
  bench.plug('spdif', new Counting(2, 96_000), { ppm: 100 });
  bench.plug('adat', new Counting(4, 96_000), { ppm: 100 });
  bench.sockets.spdifOutTap.listen(() => {});
  hardware.setSmux(true);
  hardware.clockSource = 'spdif';
}

export default async (): Promise<Measurement[]> => [
  await microsecondsPerMicroframe('Audio driver and bench at 96 kHz, nothing plugged in', () => {}),
  await microsecondsPerMicroframe('Audio driver and bench at 96 kHz, every audio link live', plugEverything),
];
