// A page of cards on one file, which share one stretch of time.
import '../../media/shared.css';
import '../../media/cards.css';
import '../../media/viewer.css';
import type { FileFromView } from '../../src/model/viewFiles';
import type { ViewerContents, ViewerToHost, ViewerToView } from '../../src/model/viewerMessages';
import { connect } from './connection';
import { Deck, type DeckState } from './deck';
import { changeDetector, element, setText } from './dom';
import { action, failureParts } from './failure';
import type { Range } from './panels';
import { type Part, warningStrip } from './parts';
import { zoomed } from './plotGestures';
import { type AskOf, Requester } from './requester';
import { Supplier } from './supplier';

export interface ViewerState extends DeckState {
  /** Without one, all of the time is shown. */
  zoom?: Range;
}

interface Card extends Part {
  name: string;
  isOffered: boolean;
  supplier?: { isBusy: boolean };
  fetch?(): void;
}

const host = connect<ViewerToHost, ViewerToView>();

export abstract class Viewer<
  Requests,
  Contents extends ViewerContents,
  State extends ViewerState,
> extends Deck<Requests, State> {
  contents?: Contents;
  /** Rises with each new `contents`. */
  revision = 0;
  private changes = 0;
  private strips: Part[] = [];
  private cards: Card[] = [];
  private readonly supplier: Supplier<Requests>;
  private readonly fault = element('div', { class: 'plain-page' });
  private readonly hasNewFault = changeDetector();
  private readonly grid = element('div', { class: 'cards' });
  private readonly status = element('span', { class: 'message', role: 'status' });
  private readonly facts = element('span', { class: 'summary' });

  constructor(defaults: State) {
    const requester = new Requester<Requests>((message) =>
      host.postMessage(message as ViewerToHost),
    );
    super(host, requester, defaults, () => this.drawPage());
    this.supplier = new Supplier(requester, 'contents', this.redraw);
    host.onMessage((message) =>
      message.type === 'answer' ? requester.receive(message) : this.reload(),
    );
  }

  /** All of the time that the file covers. */
  abstract get whole(): Range;
  protected abstract load(ask: AskOf<Requests>): Promise<Contents>;
  protected abstract summary(contents: Contents): string;

  /** What else the contents depend on. */
  protected wanted(): unknown {
    return undefined;
  }

  get seconds(): Range {
    const { zoom } = this.state;
    return zoom ? zoomed(zoom, this.whole, zoom[0], 1) : this.whole;
  }

  showSeconds(zoom?: Range): void {
    this.change({ zoom } as Partial<State>);
  }

  title(): string {
    return this.contents?.name ?? '';
  }

  reload(): void {
    this.changes++;
    this.redraw();
  }

  promptForJob(job: string): void {
    host.postMessage({ type: 'promptForJob', job });
  }

  override save(file: FileFromView): void {
    host.postMessage({ ...file, inputs: this.contents?.files });
  }

  /** The strips stay when the file cannot be read, since a setting in them may be the cause. */
  show(name: string, strips: Part[], cards: Card[]): void {
    this.strips = [...strips, warningStrip(() => this.contents?.warnings ?? [])];
    this.cards = cards;
    this.grid.append(...cards.map(({ root }) => root));
    document.body.replaceChildren(
      element(
        'div',
        { class: `page ${name}` },
        ...this.strips.map(({ root }) => root),
        this.fault,
        element('main', {}, element('div', { class: 'views' }, this.grid)),
        element('footer', {}, this.status, this.facts),
      ),
    );
    this.redraw();
  }

  private drawFault(failure = ''): void {
    this.fault.hidden = !failure;
    if (!this.hasNewFault(failure)) return;
    const heading = element('h1', {}, 'This file cannot be opened');
    const retry = action('Try Again', () => this.reload());
    this.fault.replaceChildren(heading, ...failureParts(failure, retry));
  }

  private drawPage(): void {
    const { supplier, cards } = this;
    supplier.want([this.changes, this.wanted()], async (ask) => {
      this.contents = await this.load(ask);
      this.revision++;
    });
    if (supplier.failure) this.contents = undefined;
    const offered = cards.filter(({ isOffered }) => this.contents && isOffered);
    const enlarged = offered.find(({ name }) => name === this.state.enlarged);
    for (const card of cards) {
      card.root.hidden = enlarged ? card !== enlarged : !offered.includes(card);
      if (!supplier.isBusy) card.fetch?.();
    }
    this.grid.className = enlarged ? 'cards enlarged' : 'cards';
    for (const part of [...this.strips, ...cards]) part.draw();
    this.drawFault(supplier.failure);
    setText(this.status, supplier.isBusy ? 'Reading…' : this.message);
    setText(this.facts, this.contents ? this.summary(this.contents) : '');
    this.showBusy([supplier, ...cards.map((card) => card.supplier)].some((each) => each?.isBusy));
  }
}
