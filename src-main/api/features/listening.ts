import { listeningService } from '../../listening/service';
import type { Feature } from '../app-context';

const listening: Feature = (app) => listeningService(app);

export default listening;
