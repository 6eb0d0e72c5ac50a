import { createHash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import { chainSchema, planSchema } from '../api/contract/listening';

const sideSchema = z.enum(['A', 'B']);
export type Side = z.output<typeof sideSchema>;

const conditionSchema = z.object({
  /** The path and the hash of the whole file are null for the demo signal. */
  file: z.object({
    name: z.string(),
    path: z.string().nullable(),
    sha256: z.string().nullable(),
    format: z.string(),
  }),
  chain: chainSchema,
  /** The rate that the board ran at. */
  rateHz: z.number(),
  /** The correction that matches its level to the other's. */
  gainDb: z.number(),
  /** The change of speed that was undone. */
  speedPpm: z.number(),
  notes: z.array(z.string()),
});
export type RecordedCondition = z.output<typeof conditionSchema>;

const pairSchema = z.object({
  title: z.string(),
  a: conditionSchema,
  b: conditionSchema,
  startSeconds: z.number(),
  seconds: z.number(),
  /** The rate that both are played at. */
  rateHz: z.number(),
  identical: z.boolean(),
  /** False if no delay makes them alike. */
  related: z.boolean(),
  inverted: z.boolean(),
  /** How much later B was. It is corrected to the nearest frame. */
  delayFrames: z.number(),
  /** Applied to both, so that the raised one does not clip. */
  headroomDb: z.number(),
  residualDb: z.number(),
});
export type Pair = z.output<typeof pairSchema>;

const outputSchema = z.object({
  kind: z.enum(['portaudio', 'web-audio', 'none']),
  name: z.string(),
  rateHz: z.number(),
  channels: z.number(),
  convertedFromHz: z.number().nullable(),
});
export type Output = z.output<typeof outputSchema>;

const answerSchema = z.object({
  /** The random number that X follows from. */
  draw: z.string(),
  /** Written only when the test is over, so that a look at the file does not show the score. */
  x: sideSchema.optional(),
  answer: z.enum(['A', 'B', 'X', 'Y']),
  at: z.string(),
  levelDb: z.number(),
});
export type Answered = z.output<typeof answerSchema>;

export const recordSchema = z.object({
  id: z.string(),
  startedAt: z.string(),
  /** A file that says `running` with no test under way is what a crash left: it counts as abandoned. */
  status: z.enum(['running', 'finished', 'abandoned']),
  plan: planSchema,
  pair: pairSchema,
  /** Each format that the speakers had during the trials. */
  outputs: z.array(outputSchema),
  answers: z.array(answerSchema),
});
export type ListeningRecord = z.output<typeof recordSchema>;

export const randomDraw = (): string => randomBytes(16).toString('hex');
export const xOf = (draw: string): Side =>
  createHash('sha256').update(draw).digest()[0] % 2 === 0 ? 'A' : 'B';
export const otherThan = (side: Side): Side => (side === 'A' ? 'B' : 'A');

/** The condition that an answer names: what X was taken for, or which was preferred. */
export function namedBy({ draw, answer }: Answered): Side {
  return answer === 'X' ? xOf(draw) : answer === 'Y' ? otherThan(xOf(draw)) : answer;
}

/** The record of a test that is over, however it ended. */
export function unsealed(record: ListeningRecord): ListeningRecord {
  return {
    ...record,
    status: record.answers.length === record.plan.trials ? 'finished' : 'abandoned',
    answers: record.answers.map((answered) => ({ ...answered, x: xOf(answered.draw) })),
  };
}
