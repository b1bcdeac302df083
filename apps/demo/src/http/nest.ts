import {
  type ArgumentsHost,
  Body,
  Controller,
  Get,
  Headers,
  type INestApplication,
  Inject,
  Module,
  Param,
  Post,
  Query,
  Res,
} from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import type { Container, Injected } from '@wireup/core'
import { WireupModule } from '@wireup/nest-bridge'
import type { Response } from 'express'
import type { Account, AccountService } from '../ledger/accounts.ts'
import { accountPath, parse, transferOrder, usersQuery } from '../ledger/input.ts'
import type { Transfer, TransferService } from '../ledger/transfers.ts'
import { type User, UserService } from '../ledger/users.ts'
import { readBody, sendFailure, sendLines } from './express-io.ts'
import { failureFor } from './failure.ts'
import { parseJsonBody } from './json.ts'

/** Nest builds this once: singletons come through the constructor, and scoped services through the methods. */
@Controller()
class LedgerController {
  constructor(@Inject(UserService) private users: UserService) {}

  @Get('users')
  listUsers(@Query() query: unknown): Promise<User[]> {
    return this.users.list(parse(usersQuery, query).after)
  }

  @Get('accounts')
  listAccounts(accounts: Injected<AccountService>): Promise<Account[]> {
    return accounts.list()
  }

  @Get('accounts/:id')
  getAccount(@Param() path: unknown, accounts: Injected<AccountService>): Promise<Account> {
    return accounts.get(parse(accountPath, path).id)
  }

  @Get('accounts/:id/statement')
  async getStatement(
    @Param() path: unknown,
    @Res() res: Response,
    accounts: Injected<AccountService>,
  ): Promise<void> {
    await sendLines(res, await accounts.statement(parse(accountPath, path).id))
  }

  @Post('transfers')
  transfer(
    @Headers('content-type') contentType: string | undefined,
    @Body() body: Buffer | undefined,
    transfers: Injected<TransferService>,
  ): Promise<Transfer> {
    return transfers.send(parse(transferOrder, parseJsonBody(contentType, body)))
  }
}

export async function createApp(container: Container): Promise<INestApplication> {
  @Module({ imports: [WireupModule.forRoot(container)], controllers: [LedgerController] })
  class LedgerModule {}

  const app = await NestFactory.create(LedgerModule, {
    abortOnError: false,
    bodyParser: false,
    logger: ['error', 'warn'],
  })
  app.use(readBody)
  app.useGlobalFilters({
    catch: (error: unknown, host: ArgumentsHost) =>
      sendFailure(host.switchToHttp().getResponse(), failureFor(error)),
  })
  return app.init()
}
