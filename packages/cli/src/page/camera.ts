import type { Area, Point } from './layout.ts'

const MARGIN = 56
const [FARTHEST, CLOSEST] = [0.002, 3]

/** Pans and zooms a scene, by dragging, the wheel and the methods here. */
export class Camera {
  readonly #canvas: SVGSVGElement
  readonly #scene: SVGElement
  #x = 0
  #y = 0
  #scale = 1

  constructor(canvas: SVGSVGElement, scene: SVGElement) {
    this.#canvas = canvas
    this.#scene = scene
    canvas.addEventListener('wheel', (event) => this.#onWheel(event), { passive: false })
    canvas.addEventListener('pointerdown', (event) => this.#drag(event))
    canvas.addEventListener('dragstart', (event) => event.preventDefault())
  }

  /** Shows all of these areas, as large as they fit, up to a little over their natural size. */
  fit(areas: readonly Area[]): void {
    if (areas.length === 0) return
    const left = Math.min(...areas.map(({ x, width }) => x - width / 2))
    const right = Math.max(...areas.map(({ x, width }) => x + width / 2))
    const top = Math.min(...areas.map(({ y, height }) => y - height / 2))
    const bottom = Math.max(...areas.map(({ y, height }) => y + height / 2))
    const { width, height } = this.#canvas.getBoundingClientRect()
    const fitting = Math.min((width - MARGIN) / (right - left), (height - 2 * MARGIN) / (bottom - top), 1.2)
    const scale = Math.max(fitting, FARTHEST)
    this.#move((width - (left + right) * scale) / 2, (height - (top + bottom) * scale) / 2, scale)
  }

  /** Zooms about a point of the canvas, by default its middle. */
  zoom(factor: number, about?: Point): void {
    const { width, height } = this.#canvas.getBoundingClientRect()
    const { x, y } = about ?? { x: width / 2, y: height / 2 }
    const scale = Math.min(Math.max(this.#scale * factor, FARTHEST), CLOSEST)
    const ratio = scale / this.#scale
    this.#move(x - (x - this.#x) * ratio, y - (y - this.#y) * ratio, scale)
  }

  #onWheel(event: WheelEvent): void {
    event.preventDefault()
    const { left, top } = this.#canvas.getBoundingClientRect()
    // A pinch on a touchpad arrives as small steps of the wheel, with ctrlKey set.
    const speed = event.ctrlKey || event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL ? 0.01 : 0.002
    this.zoom(Math.exp(-event.deltaY * speed), { x: event.clientX - left, y: event.clientY - top })
  }

  #drag(start: PointerEvent): void {
    if (start.button !== 0) return
    const [x, y] = [this.#x - start.clientX, this.#y - start.clientY]
    const released = new AbortController()
    const { signal } = released
    const follow = ({ clientX, clientY, pointerId }: PointerEvent): void => {
      if (pointerId !== start.pointerId) return
      if (Math.hypot(clientX - start.clientX, clientY - start.clientY) < 4) return
      // Capturing also keeps a drag that began on a box from ending as a click on it.
      this.#canvas.setPointerCapture(pointerId)
      this.#move(x + clientX, y + clientY, this.#scale)
    }
    addEventListener('pointermove', follow, { signal })
    for (const end of ['pointerup', 'pointercancel'])
      addEventListener(end, () => released.abort(), { signal })
  }

  #move(x: number, y: number, scale: number): void {
    this.#x = x
    this.#y = y
    this.#scale = scale
    this.#scene.setAttribute('transform', `translate(${x} ${y}) scale(${scale})`)
    this.#canvas.classList.toggle('far', scale < 0.3)
  }
}
