import { type CochleaSettings, DEFAULT_BIN_MICROSECONDS } from '../../src/model/cochlea';
import type { CochleaContents, CochleaRequests } from '../../src/model/cochleaMessages';
import { messageOf } from '../../src/model/errors';
import type { Range } from '../shared/panels';
import { formatQuantity } from '../shared/quantities';
import type { AskOf } from '../shared/requester';
import { Viewer, type ViewerState } from '../shared/viewer';

export type Ask = AskOf<CochleaRequests>;

interface State extends ViewerState {
  binMicroseconds: number;
}

export class Store extends Viewer<CochleaRequests, CochleaContents, State> {
  private saves = 0;

  constructor() {
    super({ version: 1, enlarged: '', binMicroseconds: DEFAULT_BIN_MICROSECONDS });
  }

  get whole(): Range {
    return [0, this.contents?.seconds ?? 1];
  }

  get isStereo(): boolean {
    return this.contents?.settings.ears === 'stereo';
  }

  async saveSettings(settings: Partial<CochleaSettings>): Promise<void> {
    try {
      await this.requester.in(`save ${this.saves++}`)('saveSettings', settings);
      this.say('The settings are saved for this file.');
      this.showSeconds();
      this.reload();
    } catch (error) {
      this.say(messageOf(error));
    }
  }

  protected load(ask: Ask): Promise<CochleaContents> {
    return ask('contents', {});
  }

  protected summary({ events, localisationEvents, seconds }: CochleaContents): string {
    const facts = [
      `${events.toLocaleString('en')} events`,
      localisationEvents > 0 && `${localisationEvents.toLocaleString('en')} of localisation`,
      formatQuantity(seconds, 's'),
    ];
    return facts.filter(Boolean).join(' · ');
  }
}
