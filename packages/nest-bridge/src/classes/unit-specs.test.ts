import { Test } from '@nestjs/testing'
import { keyOf } from '@wireup/core'
import { describe, expect, it } from 'vitest'
import { createContext } from '../fixtures/apps.ts'
import { Prices, Rates, type Rounding, SalePrices, Till } from '../fixtures/with-metadata/prices.ts'
import { WireupModule } from '../index.ts'

const compile = (...providers: never[]) => Test.createTestingModule({ providers }).compile()

describe('an @injectable class, in a testing module without WireupModule', () => {
  it('gets the providers that the test lists, by class or by type', async () => {
    const rounding = { provide: keyOf<Rounding>(), useValue: { digits: 2 } }
    const module = await compile(Prices, { provide: Rates, useValue: { vat: 0 } }, rounding)
    expect({ ...module.get(Prices) }).toEqual({ rates: { vat: 0 }, rounding: { digits: 2 } })
  })

  it('may inherit its constructor, and lack what is optional', async () => {
    const module = await compile(SalePrices, Rates)
    expect({ ...module.get(SalePrices) }).toEqual({ rates: { vat: 0.2 }, rounding: undefined })
  })

  it('gets what useMocker makes', async () => {
    const builder = Test.createTestingModule({ providers: [Prices] })
    const module = await builder.useMocker((token) => ({ mocks: token })).compile()
    expect(module.get(Prices).rates).toEqual({ mocks: Rates })
  })

  it('is refused if something is missing, or is nothing that Nest can give', async () => {
    await expect(compile(Prices)).rejects.toThrow(/can't resolve dependencies of the Prices/)
    await expect(compile(Till)).rejects.toThrow(/can't resolve dependencies of the Till/)
  })
})

it("is still the container's own where the app has WireupModule", async () => {
  const imports = [WireupModule.forRoot({ injectables: [Prices, Rates], strict: true })]
  const app = await createContext({ imports, providers: [Prices] })
  const { rates } = app.get(WireupModule).container.get(Prices)
  for (const prices of app.get(Prices, { each: true })) expect(prices.rates).toBe(rates)
})
