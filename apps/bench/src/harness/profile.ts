import type { Profiler } from 'node:inspector'
import { writeScratch } from './scratch.ts'

const SHOWN = 30

/** Saves a CPU profile for Chrome's DevTools, and lists the functions with the most time of their own. */
export function saveProfile(name: string, profile: Profiler.Profile): string {
  const hits = new Map<string, number>()
  let total = 0
  for (const { callFrame, hitCount = 0 } of profile.nodes) {
    // It waits while the other contenders have their rounds.
    if (callFrame.functionName === '(idle)') continue
    const file = callFrame.url.split('/').slice(-3).join('/')
    const place = `${callFrame.functionName || '(anonymous)'} ${file && `${file}:${callFrame.lineNumber + 1}`}`
    hits.set(place, (hits.get(place) ?? 0) + hitCount)
    total += hitCount
  }
  const lines = [...hits]
    .sort(([, a], [, b]) => b - a)
    .slice(0, SHOWN)
    .map(([place, count]) => `${((100 * count) / total).toFixed(1).padStart(6)}%  ${place}`)
  return [writeScratch(`profiles/${name}.cpuprofile`, JSON.stringify(profile)), ...lines].join('\n')
}
