import {
  DEFAULT_SPEAKER_SETTINGS,
  type SpeakerSettings,
  speakerSettingsSchema,
  type SpeakersState,
} from '../../api/contract/speakers';
import { openPortAudioOutput } from '../../audio/speakers/portaudio-output';
import { usageError } from '../../errors';
import { State } from '../../rpc/state';
import { dataPath } from '../../store/home';
import { VersionedFile } from '../../store/versioned-file';
import type { EngineContext } from '../engine-context';
import { sharedByServices } from '../shared';
import { Pacer } from './pacer';
import { WebAudioOffer } from './web-audio-offer';

/** The engine's pacer, with the user's choice of speakers. */
export class SpeakerControl {
  readonly webAudio = new WebAudioOffer();
  readonly pacer: Pacer;
  readonly state: State<SpeakersState>;
  /** Resolves when the saved settings are in force. */
  readonly loaded: Promise<void>;
  private readonly file: VersionedFile<typeof speakerSettingsSchema>;
  private saved = DEFAULT_SPEAKER_SETTINGS;

  constructor({ engine, options, notify }: EngineContext) {
    const warn = (sentence: string): void => notify('warning', sentence);
    const outputs = (): string[] => [...engine.tap('out').channelNames()];
    this.file = new VersionedFile(dataPath('speakers.json'), speakerSettingsSchema, warn);
    this.state = new State<SpeakersState>({
      settings: this.saved,
      outputs: outputs(),
      open: null,
      problem: null,
    });
    this.pacer = new Pacer(engine, {
      warn,
      openPortAudio: openPortAudioOutput,
      openWebAudio: this.webAudio.open,
      onChange: () =>
        this.state.update({ open: this.pacer.speakers.open, problem: this.pacer.speakers.problem }),
    });
    engine.onBoot(() => this.state.update({ outputs: outputs() }));
    this.apply({ ...this.saved, speakers: options.speakers ?? 'none' });
    this.loaded = this.file.load().then((saved) => {
      this.saved = saved ?? this.saved;
      this.apply({ ...this.saved, speakers: options.speakers ?? this.saved.speakers });
    });
  }

  async configure(changes: Partial<SpeakerSettings>, remember: boolean): Promise<void> {
    await this.loaded;
    const { settings, outputs } = this.state.value;
    if ((changes.firstChannel ?? 1) > outputs.length) {
      throw usageError(`The board has ${outputs.length} outputs; choose one of them.`);
    }
    this.apply(changed(settings, changes));
    if (!remember) return;
    this.saved = changed(this.saved, changes);
    if (this.file.writable) await this.file.save(this.saved);
  }

  private apply(settings: SpeakerSettings): void {
    this.state.update({ settings });
    this.pacer.firstChannel = settings.firstChannel - 1;
    this.pacer.speakers.choose(settings.speakers, settings.bufferMs);
  }
}

function changed(settings: SpeakerSettings, changes: Partial<SpeakerSettings>): SpeakerSettings {
  const {
    speakers = settings.speakers,
    firstChannel = settings.firstChannel,
    bufferMs = settings.bufferMs,
  } = changes;
  return { speakers, firstChannel, bufferMs };
}

export const speakerControlOf = sharedByServices((context) => new SpeakerControl(context));
