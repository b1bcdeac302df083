export type { Signature } from '../keys/signature-format.ts'
