import { serveJobs } from '../sandbox/serve-jobs.js';
import { evaluate } from './evaluation.js';

serveJobs(evaluate);
