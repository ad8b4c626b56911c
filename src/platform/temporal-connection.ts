import { readFileSync } from 'node:fs';
import type { LogEntry, TLSConfig } from '@temporalio/worker';
import { DefaultLogger, NativeConnection, Runtime } from '@temporalio/worker';
import { z } from 'zod';
import type { Config } from './config.js';
import { invalid, messageOf } from './errors.js';
import type { Log } from './log.js';
import { defineSettings, optionalText, setting } from './settings.js';

export const tlsSettings = defineSettings({
  enabled: setting('TEMPORAL_TLS', z.stringbool({ error: 'must be true or false' }).optional()),
  serverName: optionalText('TEMPORAL_TLS_SERVER_NAME'),
  certPath: optionalText('TEMPORAL_TLS_CLIENT_CERT_PATH'),
  certData: optionalText('TEMPORAL_TLS_CLIENT_CERT_DATA'),
  keyPath: optionalText('TEMPORAL_TLS_CLIENT_KEY_PATH'),
  keyData: optionalText('TEMPORAL_TLS_CLIENT_KEY_DATA'),
  caPath: optionalText('TEMPORAL_TLS_SERVER_CA_CERT_PATH'),
  caData: optionalText('TEMPORAL_TLS_SERVER_CA_CERT_DATA'),
});

/** As in Temporal's own tools, an API key or any TLS setting turns TLS on unless it is refused. */
export function tlsFor(config: Pick<Config, 'env' | 'temporalApiKey'>): TLSConfig | false {
  const tls = tlsSettings(config);
  const crt = pem(tls.certData, tls.certPath);
  const key = pem(tls.keyData, tls.keyPath);
  const ca = pem(tls.caData, tls.caPath);
  if (!(tls.enabled ?? Boolean(config.temporalApiKey ?? crt ?? key ?? ca ?? tls.serverName))) {
    return false;
  }
  if (!crt !== !key) {
    throw invalid('invalid_setting', 'TEMPORAL_TLS_CLIENT_* needs both a certificate and a key.');
  }
  return {
    serverNameOverride: tls.serverName,
    serverRootCACertificate: ca,
    clientCertPair: crt && key ? { crt, key } : undefined,
  };
}

function pem(data: string | undefined, path: string | undefined): Buffer | undefined {
  if (data) return Buffer.from(data);
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    throw invalid('invalid_setting', `A TEMPORAL_TLS_* file is unreadable: ${messageOf(error)}.`);
  }
}

/** The SDK has one runtime for the whole process; it logs to whoever connected last. */
let runtimeLog: Log | undefined;

export function connectTemporal(config: Config, log: Log): Promise<NativeConnection> {
  if (!runtimeLog) {
    Runtime.install({
      logger: new DefaultLogger('WARN', forward),
      shutdownSignals: [],
      telemetryOptions: { logging: { filter: { core: 'ERROR', other: 'ERROR' }, forward: {} } },
    });
  }
  runtimeLog = log;
  return NativeConnection.connect({
    address: config.temporalAddress,
    tls: tlsFor(config),
    apiKey: config.temporalApiKey,
    metadata: { 'temporal-namespace': config.temporalNamespace },
  });
}

function forward({ level, message, meta }: LogEntry): void {
  // The queues for slow steps and callbacks have no workflows, by design.
  if (message.startsWith('No workflows registered')) return;
  const error: unknown = meta?.error;
  // A step or run that fails as its author meant it to is in the run's record already.
  const expected = error instanceof Error && /^(Application|Cancelled)Failure$/.test(error.name);
  if (message === 'Workflow failed' && meta?.workflowType === 'flowWorkflow') return;
  const fields = { workflow_id: meta?.workflowId as unknown, err: error };
  runtimeLog?.[expected ? 'debug' : level === 'ERROR' ? 'error' : 'warn'](fields, message);
}
