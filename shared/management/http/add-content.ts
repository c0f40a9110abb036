import { Refusal } from '../../errors.ts';
import type { Exchange, Reply } from './exchange.ts';
import { announced, partsOf } from './form.ts';

const ADVICE = 'With curl, use -F file=@app.zip.';

/** `POST /management/add-content`: stores the first file of a form, as it arrives. */
export async function addContent(exchange: Exchange): Promise<Reply> {
  for await (const { bytes } of partsOf(exchange, { files: 1, fields: 0 }, ADVICE)) {
    const hash = await exchange.management.addContent(announced(bytes, exchange), exchange.caller);
    return { status: 200, body: { outcome: 'success', result: Buffer.from(hash, 'hex') } };
  }
  throw new Refusal(`The form has no file in it. ${ADVICE}`);
}
