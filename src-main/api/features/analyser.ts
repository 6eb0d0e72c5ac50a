import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { analyserContract } from '../contract/analyser';

const analyser: Feature = (app) => forward(analyserContract, app.engine);

export default analyser;
