import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { benchContract } from '../contract/bench';

const bench: Feature = (app) => forward(benchContract, app.engine);

export default bench;
