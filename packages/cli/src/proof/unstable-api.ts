// TypeScript 7.0 calls its API unstable, and lacks a few of the questions. This works them out from the others.
import type { Checker, Enums, Node, Program, SourceFile, Type } from './compiler-api.ts'

interface UnstableChecker extends Omit<Checker, 'getAwaitedType' | 'getIndexTypeOfType'> {
  getIndexInfosOfType(type: Type): readonly { keyType: Type; valueType: Type }[]
}

interface UnstableApi extends Omit<Enums, 'IndexKind' | 'TypeFormatFlags'> {
  readonly API: new (options: {
    cwd: string
  }) => {
    updateSnapshot(changes: { openFiles: string[] }): {
      getDefaultProjectForFile(path: string): {
        compilerOptions: { checkJs?: boolean }
        program: { getSourceFile(path: string): SourceFile | undefined }
        checker: UnstableChecker & { getTypeAtLocation(nodes: readonly Node[]): Type[] }
      }
    }
    close(): void
  }
}

/** The compiler finds the project of `entry` by itself, as it does for an editor. */
export function openUnstable(ts: UnstableApi, entry: string): Program {
  const session = new ts.API({ cwd: process.cwd() })
  const project = session.updateSnapshot({ openFiles: [entry] }).getDefaultProjectForFile(entry)
  const { checker, program, compilerOptions } = project

  const firstParameter = (fn: Type | undefined): Type | undefined => {
    const [signature] = fn
      ? checker.getSignaturesOfType(checker.getNonNullableType(fn), ts.SignatureKind.Call)
      : []
    return signature && checker.getParameterType(signature, 0)
  }
  const getAwaitedType = (type: Type): Type => {
    const then = checker.getPropertyOfType(type, 'then')
    const value = firstParameter(firstParameter(then && checker.getTypeOfSymbol(then)))
    return value && value !== type ? getAwaitedType(value) : type
  }
  const getIndexTypeOfType = (type: Type, flag: number): Type | undefined =>
    checker.getIndexInfosOfType(type).find(({ keyType }) => keyType.flags & flag)?.valueType

  return {
    enums: {
      ...ts,
      IndexKind: { String: ts.TypeFlags.String, Number: ts.TypeFlags.Number },
      TypeFormatFlags: { NoTruncation: 1 },
    },
    checker: Object.assign(checker, { getAwaitedType, getIndexTypeOfType }),
    checksJavaScript: compilerOptions.checkJs === true,
    sourceFiles: (paths) => paths.map((path) => program.getSourceFile(path)),
    typesAt: (nodes) => checker.getTypeAtLocation(nodes),
    membersOfUnion: (type) => (type as Type & { getTypes(): Type[] }).getTypes(),
    baseOfSubstitution: (type) => (type as Type & { getBaseType(): Type }).getBaseType(),
    close: () => session.close(),
  }
}
