import { html, nothing, svg, type TemplateResult } from 'lit';
import { emptyState, legend } from '../controls.ts';
import { count, digits } from '../format.ts';
import { inspect, openView, store } from '../state/store.ts';
import type { Bypass, PipelineRow, Span } from '../worker/inspect-pipeline.ts';
import { Inspection } from './inspection.ts';
import { TimeAxis } from './time-axis.ts';

/** In pixels. pipeline.css has the same heights. */
const [HEAD, ROW, CELL] = [28, 38, 22];
const NARROWEST_COLUMN = 18;
/** What the captions and the right margin take, also in pipeline.css. */
const SIDES = 216 + 14;
/** What the legend and a scroll bar take. */
const FOOT = 60;
const FEWEST_ROWS = 3;

const topOf = (row: number): number => HEAD + row * ROW + (ROW - CELL) / 2;
const axisOf = (rows: PipelineRow[]): TimeAxis => new TimeAxis(rows.flatMap(({ spans }) => spans));

class Pipeline extends Inspection<PipelineRow[]> {
  private scrolledTo: number | undefined;

  constructor() {
    super('pipeline');
    new ResizeObserver(() => this.requestUpdate()).observe(this);
  }

  protected ask(): Promise<PipelineRow[] | undefined> {
    return inspect('pipeline', undefined);
  }

  protected draw(all: PipelineRow[]): TemplateResult {
    const running = store.status?.state === 'running';
    if (!all.length) {
      const advice = running ? 'The core is asleep in WAIT.' : 'Press Step, or run to a breakpoint.';
      return emptyState('pipeline', 'No instruction has completed lately', advice);
    }
    const rows = this.newestThatFit(all);
    const first = all.length - rows.length;
    const axis = axisOf(rows);
    return html`<div class="scroll diagram" tabindex="0" role="group" aria-label="Pipeline diagram">
        <div>
          <ol>
            <li class="hint">From cycle ${count(axis.start)}</li>
            ${rows.map(caption)}
          </ol>
          <svg
            aria-hidden="true"
            height=${HEAD + rows.length * ROW}
            style="min-width: ${axis.width * NARROWEST_COLUMN}px"
          >
            ${axis.columns.map(
              ({ from, clocks }, index) =>
                svg`<rect class=${index % 2 ? 'plain' : 'band'} x=${axis.x(from)} width=${axis.length(from, clocks)} height="100%" />
                <text class="tick" x=${axis.middle(from, clocks)} y="18">${clocks > 1 ? '…' : (from - axis.start) % 100}</text>`,
            )}
            ${rows.map(({ spans }, row) => spans.map((span) => cell(span, row, axis)))}
            ${rows.map(({ bypasses }, row) => bypasses.map((bypass) => arrow(bypass, rows, bypass.row - first, row, axis)))}
          </svg>
        </div>
      </div>
      <footer>
        ${legend([
          ['work', 'I fetch, E execute, M memory, A align, W write'],
          ['stall', 'Stall'],
          ['held', 'Held up'],
          ['bypass', 'Bypass'],
        ])}
        <span class="hint end" ?hidden=${!running}>Sampled while running</span>
      </footer>`;
  }

  /** Each row starts further right, so the width limits their number as the height does. */
  private newestThatFit(all: PipelineRow[]): PipelineRow[] {
    const rows = all.slice(-Math.max(FEWEST_ROWS, Math.floor((this.clientHeight - FOOT - HEAD) / ROW)));
    while (rows.length > FEWEST_ROWS && axisOf(rows).width * NARROWEST_COLUMN > this.clientWidth - SIDES) rows.shift();
    return rows;
  }

  /** Even the fewest rows can be wider than a small view, and their newest end matters most. */
  protected override updated(): void {
    const diagram = this.querySelector('.diagram');
    const newest = this.data?.at(-1)?.spans[0].from;
    if (newest !== this.scrolledTo) diagram?.scrollTo({ left: diagram.scrollWidth });
    this.scrolledTo = newest;
  }
}

/** All that the diagram says of an instruction, in words. */
function caption({ pc, mnemonic, operands, spans, bypasses, entered }: PipelineRow): TemplateResult {
  const notes = [
    ...(entered ? [['stall', `after ${entered}`]] : []),
    ...spans.flatMap(({ cause, clocks }) => (cause ? [['stall', `${cause} +${clocks}`]] : [])),
    ...bypasses.map(({ register, source }) => ['bypass', `${register} from ${source}`]),
  ];
  const title = [`${digits(pc & ~1)}: ${mnemonic} ${operands}`, ...notes.map(([, text]) => text)].join('\n');
  return html`<li>
    <button title=${title} @click=${() => openView('debugger', pc)}>
      <code><b>${mnemonic}</b> ${operands.replace(/0x\w+ <(.*)>/, '$1')}</code>
      <small>${notes.map(([style, text]) => html`<span class=${style}>${text}</span> `)}</small>
    </button>
  </li>`;
}

function cell({ stage, from, clocks, kind }: Span, row: number, axis: TimeAxis): TemplateResult {
  const label = kind === 'work' ? stage : kind === 'stall' ? `+${clocks}` : '';
  return svg`<g class="cell ${kind} stage-${stage}">
    <rect x=${axis.x(from)} width=${axis.length(from, clocks)} y=${topOf(row)} height=${CELL} rx="5" />
    <text x=${axis.middle(from, clocks)} y=${topOf(row) + 15}>${label}</text>
  </g>`;
}

/** From the stage that has the value down to the E stage that takes it. One from further up bends round a row. */
function arrow(
  { cycle }: Bypass,
  rows: PipelineRow[],
  from: number,
  to: number,
  axis: TimeAxis,
): TemplateResult | typeof nothing {
  if (from < 0) return nothing;
  const [start, end] = [topOf(from) + CELL - 1, topOf(to) + 1];
  const isNear = to - from === 1;
  const left = Math.max(...rows[from].spans.map((span) => span.from + span.clocks));
  // A product is still in the multiplier after its instruction has left the pipeline.
  const inMultiplier = svg`<line class="wait" x1=${axis.x(left)} x2=${axis.middle(cycle, 1)} y1=${start} y2=${start} />`;
  return svg`${cycle >= left ? inMultiplier : nothing}<svg class="arrow" x=${isNear ? axis.middle(cycle, 1) : axis.x(cycle)}>
    <g transform="translate(${isNear ? 0 : 5})">
      <path d=${isNear ? `M0 ${start}V${end - 3}` : `M0 ${start}l-5 8V${end - 17}l5 8v6`} />
      <circle cy=${start} r="2.5" /><polygon points="-4,${end - 6} 4,${end - 6} 0,${end + 1}" />
    </g>
  </svg>`;
}

customElements.define('p-pipeline', Pipeline);
