import { Context, type Effect, Layer, Schema, Struct } from "effect";
import { GroupId, JobId, type PairId } from "../../shared/ids.ts";
import { JobGroup } from "../../shared/job-group.ts";
import type { Totals, TransferState } from "../../shared/transfer.ts";
import { Database, rowDecoder, type Sql } from "./database.ts";
import type { LedgerError } from "./errors.ts";
import type { OpenGroup } from "./grouping.ts";
import { totalsOf } from "./job-queries.ts";
import { decodeJobs, type JobRecord, selectJobs } from "./job-record.ts";

const StoredGroup = Schema.Struct({
  ...Struct.omit(JobGroup.fields, ["totals", "partialBytes", "trouble"]),
  isFolder: Schema.BooleanFromBit,
  isReading: Schema.BooleanFromBit,
});

export type GroupRecord = typeof StoredGroup.Type & {
  readonly totals: Totals;
  readonly trouble: JobRecord | undefined;
};

/** The groups that jobs are shown in. `grouping.ts` decides which job joins which. */
export class Groups extends Context.Service<
  Groups,
  {
    get(id: GroupId): Effect.Effect<GroupRecord | undefined, LedgerError>;
    latestOf(pair: PairId): Effect.Effect<GroupId | undefined, LedgerError>;
    /** A page of its jobs in these states, in order. */
    jobsIn(
      id: GroupId,
      states: ReadonlyArray<TransferState>,
      afterId: number,
    ): Effect.Effect<ReadonlyArray<JobId>, LedgerError>;
    /** What becomes of the jobs that join it from now on. */
    setStop(id: GroupId, stop: OpenGroup["stoppedBy"]): Effect.Effect<void, LedgerError>;
  }
>()("putaway/Groups") {
  static readonly layer: Layer.Layer<Groups, never, Database> = Layer.effect(
    Groups,
    Database.useSync(makeGroups),
  );
}

const decodeGroup = rowDecoder(Schema.UndefinedOr(StoredGroup));
const decodeGroupId = rowDecoder(Schema.UndefinedOr(GroupId));
const decodeJobIds = rowDecoder(Schema.Array(JobId));

/** A failure comes first. A job that is reconnecting keeps its problem while it runs, so it stays the one shown. */
function troubleIn(sql: Sql, id: GroupId, totals: Totals): JobRecord | undefined {
  const first = (states: string) =>
    decodeJobs(
      sql(`${selectJobs} WHERE jobs.id = (SELECT min(id) FROM jobs INDEXED BY jobs_by_state
        WHERE state IN (${states}) AND group_id = ? AND transfer ->> '$.problem' IS NOT NULL)`).all(id),
    )[0];
  if (totals.failed.files > 0) return first("'failed'");
  const reconnecting = totals.waiting.files + totals.active.files > 0 && first("'waiting', 'connecting'");
  if (reconnecting) return reconnecting;
  const held = totals.held.files + totals.changing.files > 0 ? first("'held'") : undefined;
  return held?.transfer.hold === "quota" ? undefined : held;
}

function makeGroups(database: Database["Service"]): Groups["Service"] {
  return {
    get: (id) =>
      database.read((sql) => {
        const group = decodeGroup(
          sql(`SELECT id, kind, is_folder AS isFolder, name, local_path AS localPath, remote_folder AS remoteFolder, pair_id AS pairId,
              EXISTS (SELECT 1 FROM sources WHERE batch_id = job_groups.batch_id
                AND (NOT is_folder OR local_path = job_groups.local_path)) AS isReading,
              (SELECT max(ended_at) FROM group_totals WHERE group_id = id AND files > 0) AS endedAt
            FROM job_groups LEFT JOIN sync_pairs USING (batch_id) WHERE id = ?`).get(id),
        );
        const totals = totalsOf(
          sql("SELECT tally, files, bytes FROM group_totals WHERE group_id = ?").all(id),
        );
        return group && { ...group, totals, trouble: troubleIn(sql, id, totals) };
      }),
    latestOf: (pair) =>
      database.read((sql) =>
        decodeGroupId(
          sql(
            "SELECT id FROM sync_pairs JOIN job_groups USING (batch_id) WHERE pair_id = ? ORDER BY id DESC LIMIT 1",
          )
            .pluck()
            .get(pair),
        ),
      ),
    jobsIn: (id, states, afterId) =>
      database.read((sql) =>
        decodeJobIds(
          sql(`SELECT id FROM jobs INDEXED BY jobs_in_group WHERE group_id = ? AND id > ?
            AND state IN (SELECT value FROM json_each(?)) ORDER BY id LIMIT 250`)
            .pluck()
            .all(id, afterId, JSON.stringify(states)),
        ),
      ),
    setStop: (id, stop) =>
      database.commit((sql) => void sql("UPDATE job_groups SET stopped_by = ? WHERE id = ?").run(stop, id)),
  };
}
