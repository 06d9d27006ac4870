import { Context, Effect, Layer, Schema } from "effect";
import type { UserId } from "../../shared/ids.ts";
import { JobId, TransferId } from "../../shared/ids.ts";
import type { Sql } from "./database.ts";
import { Database, rowDecoder } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import type { JobRecord, LinkState } from "./job-record.ts";
import { decodeJobs, linkJobs, selectJobs } from "./job-record.ts";

type Query<A> = Effect.Effect<A, LedgerError>;

/** What is on record of links: how far each job's has got, and which transfers Putaway started. */
export class Links extends Context.Service<
  Links,
  {
    /**
     * Returns once it is committed. The job takes its transfer's name. With `isOwn`, that transfer is noted as one
     * that Putaway started.
     */
    save(job: JobRecord, state: LinkState | null, options?: { isOwn: boolean }): Query<void>;
    /** Does nothing unless the job is still waiting for put.io. */
    saveProgress(job: JobRecord, state: LinkState): Query<void>;
    /** The account's jobs that have put a link to put.io, and are not done or cancelled. */
    open(account: UserId | null, key?: string): Query<ReadonlyArray<JobRecord>>;
    /** The job in the queue for each transfer, finished ones too. */
    rows(account: UserId): Query<ReadonlyMap<TransferId, JobId>>;
    own(account: UserId | null): Query<ReadonlySet<TransferId>>;
    forgetOwn(account: UserId, ids: ReadonlyArray<TransferId>): Query<void>;
    /** The content that was stored with the job, if any was. */
    torrentOf(job: JobRecord): Query<Uint8Array | undefined>;
    dropTorrent(job: JobRecord): Query<void>;
  }
>()("putaway/Links") {
  static readonly layer: Layer.Layer<Links, never, Database> = Layer.effect(
    Links,
    Database.useSync(makeLinks),
  );
}

const decodeIds = rowDecoder(Schema.Array(TransferId));
const decodeRows = rowDecoder(Schema.Array(Schema.Tuple([TransferId, JobId])));
const decodeContent = rowDecoder(Schema.UndefinedOr(Schema.Uint8Array));

function store(sql: Sql, { id }: JobRecord, state: LinkState | null, condition = "true"): void {
  // For a while a torrent's name is its hash, which says less than the link did.
  const name =
    state?.transfer && state.transfer.name.toLowerCase() !== state.key ? state.transfer.name : null;
  sql(`UPDATE jobs SET link = @link, name = coalesce(@name, name), retried_after = NULL,
    leftovers = iif(@link IS NULL, leftovers, coalesce(leftovers, '[]')) WHERE id = @id AND ${condition}`).run(
    {
      id,
      name,
      link: state && JSON.stringify(state),
    },
  );
}

function makeLinks({ read, write, commit, flush }: Database["Service"]): Links["Service"] {
  return {
    save: (job, state, options) =>
      commit((sql) => {
        store(sql, job, state);
        if (options?.isOwn && state?.transfer)
          sql("INSERT OR IGNORE INTO own_transfers SELECT account_id, ? FROM batches WHERE id = ?").run(
            state.transfer.id,
            job.batchId,
          );
      }).pipe(
        // Were a power cut to lose this, nothing would say that put.io may have been asked.
        Effect.andThen(state?.transfer === null ? flush : Effect.void),
      ),
    saveProgress: (job, state) => write((sql) => store(sql, job, state, "state = 'fetching'")),
    open: (account, key) =>
      read((sql) =>
        decodeJobs(
          sql(`${selectJobs} WHERE jobs.id IN (SELECT id FROM ${linkJobs}
          AND link IS NOT NULL AND state NOT IN ('done', 'cancelled') AND coalesce(link ->> 'key' = ?, true))
          AND account_id = ?`).all(key ?? null, account),
        ),
      ),
    rows: (account) =>
      read(
        (sql) =>
          new Map(
            decodeRows(
              sql(`SELECT link ->> '$.transfer.id', id FROM ${linkJobs} AND link ->> '$.transfer.id' IS NOT NULL
              AND state <> 'cancelled' AND (SELECT account_id FROM batches WHERE id = batch_id) = ?`)
                .raw()
                .all(account),
            ),
          ),
      ),
    own: (account) =>
      read(
        (sql) =>
          new Set(
            decodeIds(sql("SELECT transfer_id FROM own_transfers WHERE account_id = ?").pluck().all(account)),
          ),
      ),
    forgetOwn: (account, ids) =>
      write((sql) => {
        for (const id of ids)
          sql("DELETE FROM own_transfers WHERE account_id = ? AND transfer_id = ?").run(account, id);
      }),
    torrentOf: ({ id }) =>
      read((sql) => decodeContent(sql("SELECT content FROM torrent_files WHERE job_id = ?").pluck().get(id))),
    dropTorrent: ({ id }) => write((sql) => void sql("DELETE FROM torrent_files WHERE job_id = ?").run(id)),
  };
}
