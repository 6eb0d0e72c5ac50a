import { forward } from '../../rpc/service';
import type { Feature } from '../app-context';
import { boardContract } from '../contract/board';

const board: Feature = (app) => forward(boardContract, app.engine);

export default board;
