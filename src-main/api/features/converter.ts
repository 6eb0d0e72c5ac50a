import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { converterContract } from '../contract/converter';

const converter: Feature = (app) => forward(converterContract, app.engine);

export default converter;
