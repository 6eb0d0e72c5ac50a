import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { flashContract } from '../contract/flash';

const feature: Feature = (app) => forward(flashContract, app.engine);

export default feature;
