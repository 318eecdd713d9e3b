// The page of the build timeline: a toolbar, the chart, and lists of where the time went.
import type { Timeline } from '../../../../server/src/protocol';
import { button, element } from '../../webviews/elements';
import type { TimelineUpdate, TimelineWish } from '../messages';
import { Chart } from './chart';
import { inSeconds } from './wording';

declare function acquireVsCodeApi(): { postMessage(wish: TimelineWish): void };

const HELP =
  'Arrow keys move, C follows the critical path, + and − zoom. Enter or a click opens the source, with Shift the rule.';
const LEGEND = { compile: 'Compile', link: 'Link', other: 'Other', critical: 'Critical path' };
/** A serial make puts every job on the critical path. The list then keeps the longest. */
const MOST_ROWS = 20;

function row(seconds: number, text: string, onclick: () => void): HTMLElement {
  const length = element('span', { className: 'length' }, inSeconds(seconds));
  return element('li', {}, element('button', { onclick }, length, ' ', element('span', {}, text)));
}

function list(title: string, rows: HTMLElement[], otherwise: string): HTMLElement {
  const content = rows.length > 0 ? element('ol', {}, ...rows) : element('p', {}, otherwise);
  return element('section', { ariaLabel: title }, element('h2', {}, title), content);
}

function listsOf(
  { jobs, idle, slowest, slots }: Timeline,
  chart: Chart,
  wish: (wish: TimelineWish) => void,
): HTMLElement {
  const lengthOf = (index: number): number => (jobs[index]?.end ?? 0) - (jobs[index]?.start ?? 0);
  const jobRow = (index: number): HTMLElement =>
    row(lengthOf(index), `${jobs[index]?.name ?? ''}${jobs[index]?.isEstimate ? ' (estimated)' : ''}`, () => {
      chart.moveTo(index);
      wish({ kind: 'source', index });
    });
  const critical = jobs.flatMap(({ isCritical }, index) => (isCritical ? index : []));
  const longest = new Set(critical.toSorted((a, b) => lengthOf(b) - lengthOf(a)).slice(0, MOST_ROWS));
  const cut = critical.length > longest.size ? `: the longest of ${critical.length} jobs` : '';
  const idleRows = idle.map(({ start, end, message }, index) =>
    row(end - start, `From ${inSeconds(start)}: ${message}`, () => wish({ kind: 'idle', index })),
  );
  return element(
    'div',
    { className: 'lists' },
    list(`Critical path${cut}`, critical.filter((index) => longest.has(index)).map(jobRow), 'No job ran.'),
    list('Idle slots', idleRows, slots > 1 ? 'No slot was idle for long.' : 'The build had only one slot.'),
    list('Slowest', slowest.map(jobRow), 'No job ran.'),
  );
}

function start(): void {
  const editor = acquireVsCodeApi();
  const wish = (wanted: TimelineWish): void => editor.postMessage(wanted);
  const status = element('span', { role: 'status' });
  const main = element('main', {}, element('p', {}, 'Reading the last build…'));
  const search = element('input', { type: 'search', placeholder: 'Search', ariaLabel: 'Search the jobs' });
  let chart: Chart | undefined;
  let shown = '';
  let matchIndex = 0;

  function find(): void {
    const matches = chart?.mark(search.value) ?? [];
    chart?.moveTo(matches[matchIndex % matches.length]);
    if (search.value && matches.length !== 1)
      status.textContent = `${matches.length} matching. Enter goes to the next.`;
  }
  search.oninput = () => {
    matchIndex = 0;
    find();
  };
  search.onkeydown = (event) => {
    if (event.key === 'ArrowDown') chart?.focus();
    if (event.key !== 'Enter') return;
    matchIndex++;
    find();
  };

  function draw(update: TimelineUpdate): void {
    status.textContent = '';
    if ('failure' in update) {
      chart = undefined;
      return main.replaceChildren(element('p', {}, update.failure));
    }
    const { timeline } = update;
    chart = new Chart(timeline, wish, (text) => (status.textContent = text));
    const when = `${timeline.configuration}, ${new Date(timeline.startedAt).toLocaleString()}`;
    const summary = element('p', {}, timeline.summary, ' ', element('span', { className: 'aside' }, `(${when})`));
    main.replaceChildren(
      summary,
      chart.root,
      element('p', { className: 'aside' }, HELP),
      listsOf(timeline, chart, wish),
    );
    chart.mark(search.value);
  }

  document.body.append(
    element(
      'header',
      { role: 'toolbar', ariaLabel: 'Timeline' },
      search,
      ...Object.entries(LEGEND).map(([kind, text]) => element('span', { className: `legend ${kind}` }, text)),
      element('span', { className: 'gap' }),
      button('−', 'Zoom out', () => chart?.zoomBy(-1)),
      button('+', 'Zoom in', () => chart?.zoomBy(1)),
      button('Header Costs', 'Header costs: what an edit of each rebuilds', () => wish({ kind: 'headers' })),
      button('Export', "Export in Chrome's trace format", () => wish({ kind: 'export' })),
    ),
    main,
    element('footer', {}, status),
  );

  window.addEventListener('message', ({ data }: MessageEvent<TimelineUpdate>) => {
    const text = JSON.stringify(data);
    if (text !== shown) draw(data);
    shown = text;
  });
  wish({ kind: 'ready' });
}

start();
