import type { Timeline, TimelineJob } from '../../../../server/src/protocol';
import { element } from '../../webviews/elements';
import type { TimelineWish } from '../messages';
import { describeJob } from './wording';

/** At this zoom, a job of 10 ms in a build of a minute can be read. */
const MOST_ZOOM = 512;
const ZOOM_STEP = 2;
/** A narrower bar would show half a letter. */
const LEAST_LABEL_PIXELS = 36;
const LEAST_TICK_PIXELS = 80;

/** 1, 2 or 5 times a power of ten. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** The lanes with their jobs. It is one stop for Tab, and the arrow keys move within it. */
export class Chart {
  readonly root: HTMLElement;
  private readonly axis = element('div', { className: 'axis', ariaHidden: 'true' });
  private readonly lanes = element('div', { className: 'lanes', role: 'listbox', ariaLabel: 'Jobs', tabIndex: 0 });
  private readonly track: HTMLElement;
  private readonly bars: HTMLElement[];
  private readonly jobs: TimelineJob[];
  private zoom = 1;
  private current = -1;

  constructor(
    private readonly timeline: Timeline,
    private readonly wish: (wish: TimelineWish) => void,
    private readonly say: (text: string) => void,
  ) {
    const { jobs, idle } = timeline;
    this.jobs = jobs;
    this.bars = jobs.map((job, index) => this.barOf(job, index));
    const stretches = idle.map((stretch, index) => {
      const onclick = (): void => wish({ kind: 'idle', index });
      return this.placed(
        element('div', { className: 'idle', title: stretch.message, onclick }, stretch.message),
        stretch,
      );
    });
    this.lanes.append(...this.bars);
    this.lanes.onkeydown = (event) => this.press(event);
    this.lanes.onfocus = () => {
      if (this.current < 0 && this.lanes.matches(':focus-visible')) this.moveTo(0);
    };
    this.track = element(
      'div',
      { className: 'track' },
      this.axis,
      element('div', { ariaHidden: 'true' }, ...stretches),
      this.lanes,
    );
    // One free lane shows that slots went unused, however many there were.
    const used = jobs.reduce((most, { lane }) => Math.max(most, lane + 1), 0);
    this.track.style.setProperty('--lanes', String(Math.min(timeline.slots, used + 1)));
    this.root = element('div', { className: 'chart' }, this.track);
    this.root.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(-Math.sign(event.deltaY) / 2, event.clientX - this.root.getBoundingClientRect().left);
    };
    new ResizeObserver(() => this.label()).observe(this.track);
  }

  /** By some steps in or out. What is at `pixel` stays there; without one, the current job does. */
  zoomBy(steps: number, pixel?: number): void {
    const { root, track } = this;
    const ofCurrent = (this.bars[this.current]?.offsetLeft ?? -1) - root.scrollLeft;
    const anchor = pixel ?? (ofCurrent >= 0 && ofCurrent <= root.clientWidth ? ofCurrent : root.clientWidth / 2);
    const share = (root.scrollLeft + anchor) / track.offsetWidth;
    this.zoom = Math.min(MOST_ZOOM, Math.max(1, this.zoom * ZOOM_STEP ** steps));
    track.style.width = `${this.zoom * 100}%`;
    root.scrollLeft = share * track.offsetWidth - anchor;
  }

  /** Fades the jobs that do not match, and gives those that do. */
  mark(text: string): number[] {
    const wanted = text.toLowerCase();
    return this.jobs.flatMap(({ name }, index) => {
      const matches = name.toLowerCase().includes(wanted);
      this.bars[index]?.classList.toggle('faded', !matches);
      return matches && wanted ? index : [];
    });
  }

  moveTo(index: number | undefined): void {
    const [job, bar] = [this.jobs[index ?? -1], this.bars[index ?? -1]];
    if (index === undefined || !job || !bar) return;
    this.bars[this.current]?.setAttribute('aria-selected', 'false');
    this.current = index;
    bar.ariaSelected = 'true';
    this.lanes.setAttribute('aria-activedescendant', bar.id);
    bar.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    this.say(describeJob(job));
  }

  focus(): void {
    this.lanes.focus({ preventScroll: true });
  }

  private placed(box: HTMLElement, { start, end }: { start: number; end: number }): HTMLElement {
    const percent = (seconds: number): string => `${(100 * seconds) / this.timeline.seconds}%`;
    Object.assign(box.style, { left: percent(start), width: percent(end - start) });
    return box;
  }

  private barOf(job: TimelineJob, index: number): HTMLElement {
    const title = describeJob(job);
    const className = [
      'job',
      job.kind,
      job.isCritical && 'critical',
      job.failed && 'failed',
      job.isEstimate && 'estimated',
    ]
      .filter(Boolean)
      .join(' ');
    const bar = element('div', { id: `job-${index}`, role: 'option', className, title, ariaLabel: title });
    bar.style.setProperty('--lane', String(job.lane));
    bar.onclick = ({ shiftKey }) => {
      this.moveTo(index);
      this.wish({ kind: shiftKey ? 'rule' : 'source', index });
    };
    return this.placed(bar, job);
  }

  private label(): void {
    const pixelsPerSecond = this.track.offsetWidth / this.timeline.seconds;
    if (!(pixelsPerSecond > 0)) return;
    for (const [index, { name, start, end }] of this.jobs.entries()) {
      const text = (end - start) * pixelsPerSecond < LEAST_LABEL_PIXELS ? '' : name.replace(/.*[\\/]/, '');
      const bar = this.bars[index];
      if (bar && bar.textContent !== text) bar.textContent = text;
    }
    const step = roundStep(LEAST_TICK_PIXELS / pixelsPerSecond);
    const ticks = Array.from({ length: Math.ceil(this.timeline.seconds / step) }, (_, count) => {
      const start = count * step;
      return this.placed(element('span', {}, `${Number(start.toPrecision(6))} s`), { start, end: start + step });
    });
    this.axis.replaceChildren(...ticks);
  }

  /** The job of the next lane up or down that is nearest in time. */
  private across(from: TimelineJob, direction: number): number | undefined {
    const middle = (from.start + from.end) / 2;
    const distance = ({ start, end }: TimelineJob): number => Math.max(start - middle, middle - end, 0);
    const inLane = [...this.jobs.entries()].filter(([, { lane }]) => lane === from.lane + direction);
    return inLane.sort(([, a], [, b]) => distance(a) - distance(b))[0]?.[0];
  }

  private press(event: KeyboardEvent): void {
    const { jobs, current } = this;
    const job = jobs[current];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (!job) return this.moveTo(0);
    const inLane = ({ lane }: TimelineJob): boolean => lane === job.lane;
    const nextCritical = (): number => jobs.findIndex(({ isCritical }, index) => isCritical && index > current);
    const keys: Record<string, () => void> = {
      ArrowLeft: () => this.moveTo(jobs.findLastIndex((other, index) => index < current && inLane(other))),
      ArrowRight: () => this.moveTo(jobs.findIndex((other, index) => index > current && inLane(other))),
      ArrowUp: () => this.moveTo(this.across(job, -1)),
      ArrowDown: () => this.moveTo(this.across(job, 1)),
      Home: () => this.moveTo(jobs.findIndex(inLane)),
      End: () => this.moveTo(jobs.findLastIndex(inLane)),
      c: () => this.moveTo(nextCritical() < 0 ? jobs.findIndex(({ isCritical }) => isCritical) : nextCritical()),
      Enter: () => this.wish({ kind: event.shiftKey ? 'rule' : 'source', index: current }),
      '+': () => this.zoomBy(1),
      '=': () => this.zoomBy(1),
      '-': () => this.zoomBy(-1),
      0: () => this.zoomBy(-Infinity),
    };
    const action = keys[event.key] ?? keys[event.key.toLowerCase()];
    if (action) event.preventDefault();
    action?.();
  }
}
