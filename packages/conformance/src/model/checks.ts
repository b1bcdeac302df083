import { fail } from 'node:assert'
import * as fc from 'fast-check'
import { Director } from './director.ts'
import { type Example, examples } from './examples.ts'
import type { History } from './history.ts'
import { brokenRules } from './rules.ts'
import { type Scenario, scenarios } from './scenario.ts'
import type { Subject } from './stages.ts'

/** The tests of the model on one subject, by name. `runs` scenarios are drawn, unless `MODEL_RUNS` says otherwise. */
export function modelChecks(subject: Subject, runs: number, seed: number): [string, () => Promise<void>][] {
  const fits = {
    'a request': subject.isRequest,
    'no request': !subject.isRequest,
    middleware: subject.seesTimeouts,
    nesting: subject.nests,
  }
  const checks = Object.entries(examples)
    .filter(([, { needs }]) => !needs || fits[needs])
    .map(([name, example]): [string, () => Promise<void>] => [name, () => checkExample(subject, example)])
  const { MODEL_RUNS = runs, MODEL_SEED = seed } = process.env
  const random = async (): Promise<void> => {
    await using director = new Director(subject)
    const property = fc.asyncProperty(scenarios, async (scenario) => {
      checkRules(subject, scenario, await director.play(scenario))
    })
    await fc.assert(property, { numRuns: Number(MODEL_RUNS), seed: Number(MODEL_SEED) })
  }
  return [...checks, ['every rule holds in generated scenarios', random]]
}

function checkRules({ isRequest }: Subject, { moves }: Scenario, history: History): void {
  const broken = brokenRules(history, isRequest)
  if (broken.length > 0) fail(`${broken.join('; ')}.\nMoves: ${moves.join(', ')}\n${history}`)
}

async function checkExample(subject: Subject, example: Example): Promise<void> {
  await using director = new Director(subject)
  const history = await director.play(example)
  checkRules(subject, example, history)
  const missing = [...example.facts]
  for (const { owner, fact } of history.entries) if (missing[0] === `${owner} ${fact}`) missing.shift()
  if (missing.length > 0) fail(`"${missing[0]}" is not in its place.\n${history}`)
}
