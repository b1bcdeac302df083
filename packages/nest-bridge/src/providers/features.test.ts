import { Injectable, Module } from '@nestjs/common'
import { LazyModuleLoader } from '@nestjs/core'
import { Test } from '@nestjs/testing'
import { type Config, createContainer, injectable } from '@wireup/core'
import { describe, expect, it, onTestFinished } from 'vitest'
import { createContext, moduleOf } from '../fixtures/apps.ts'
import { WireupModule } from '../index.ts'

@injectable
class Rates {
  constructor(readonly vat: Config<'vat', number>) {}
}

@injectable
class Prices {
  constructor(readonly rates: Rates) {}
}

@Injectable()
class Till {
  constructor(readonly prices: Prices) {}
}

@Module({ imports: [WireupModule.forFeature([Rates])] })
class TaxModule {}

describe('WireupModule.forFeature', () => {
  const root = WireupModule.forRoot({ injectables: [Prices], config: { vat: 0.2 } })

  it("adds to the app's one container, wherever it is imported, and however often", async () => {
    const again = moduleOf({ imports: [TaxModule, WireupModule.forFeature([Rates])], providers: [Till] })
    const app = await createContext({ imports: [root, again, TaxModule] })
    expect(app.get(Till).prices.rates).toBe(app.get(WireupModule).container.get(Rates))
    expect(app.get(Rates).vat).toBe(0.2)
  })

  it('adds nothing to an app that does not import it', async () => {
    await createContext({ imports: [root, TaxModule] })
    await expect(createContext({ imports: [root] })).rejects.toThrow(/Prices.*needs Rates/)
  })

  it('lists services that overrideProvider replaces', async () => {
    const module = await Test.createTestingModule({ imports: [root, TaxModule], providers: [Till] })
      .overrideProvider(Rates)
      .useValue({ vat: 0 })
      .compile()
    onTestFinished(() => module.close())
    expect([module.get(Rates).vat, module.get(Till).prices.rates.vat]).toEqual([0, 0])
  })

  it('is refused where no container would take its services', async () => {
    const boot = (...roots: never[]) => createContext({ imports: [TaxModule, ...roots] })
    await expect(boot()).rejects.toMatchObject({
      code: 'ADAPTER_MISSING',
      message: expect.stringContaining(
        'TaxModule imports WireupModule.forFeature, but the app has no container',
      ),
    })
    await expect(boot(WireupModule.forRoot(createContainer()))).rejects.toThrow('already made')
    await expect(boot(WireupModule.forRootAsync({ useFactory: createContainer }))).rejects.toThrow(
      'already made',
    )
    await expect(boot(root, WireupModule.forRoot({}))).rejects.toThrow('two containers')
    const app = await createContext({ imports: [WireupModule.forRoot({})] })
    await expect(app.get(LazyModuleLoader).load(() => TaxModule)).rejects.toThrow(
      'after the container has started',
    )
  })

  it('refuses what is no provider', async () => {
    const imports = [WireupModule.forRoot({}), WireupModule.forFeature(undefined as never)]
    await expect(createContext({ imports })).rejects.toMatchObject({ code: 'UNDEFINED_KEY' })
  })
})
