// Registers a DID, founds a community, admits a member and reads the results back:
//
//   node example/community.js NET_JSON NAME FOUNDING_DOCUMENT
//
// It signs on the network's first chain with the funded account whose mnemonic is in FORA_MNEMONIC.
// The founding document has to name the new DID as its one admittor.
import { readFileSync } from "node:fs";

import { SigningCosmWasmClient } from "@cosmjs/cosmwasm-stargate";
import { DirectSecp256k1HdWallet } from "@cosmjs/proto-signing";
import { DidRegistryClient, DidRegistryQueryClient, ErrorCode, ForaClient, ForaQueryClient, hasCode, VprQueryClient } from "fora-client";

const [netFile, name, documentFile] = process.argv.slice(2);
const mnemonic = process.env.FORA_MNEMONIC;
if (!netFile || !name || !documentFile || !mnemonic) throw new Error("usage: FORA_MNEMONIC=… node community.js NET_JSON NAME FOUNDING_DOCUMENT");
const [chain] = JSON.parse(readFileSync(netFile, "utf8")).chains;

const wallet = await DirectSecp256k1HdWallet.fromMnemonic(mnemonic, { prefix: chain.prefix });
const [{ address }] = await wallet.getAccounts();
const node = await SigningCosmWasmClient.connectWithSigner(chain.rpc, wallet, { broadcastPollIntervalMs: 200 });
const fee = { amount: [], gas: "1000000" };

const did = `did:fora:${chain.network}:${name}`;
const registry = new DidRegistryClient(node, address, chain.contracts.did_registry);
await registry.createDid({ did }, fee);
await registry.set({ did, path: "/profile", value: { name: "é 😀", weight: 0.8 } }, fee);

const fora = new ForaClient(node, address, chain.contracts.fora);
await fora.createCommunity({ name, document: JSON.parse(readFileSync(documentFile, "utf8")) }, fee);
const community = `did:fora:${chain.network}:fora:${name}`;
const member = "did:example:newcomer";
await fora.propose({ community, proposer: did, actions: [{ admit: { member, power: 3 } }] }, fee);

// A refusal is thrown, with the contract's code and words: no single member may end a community.
const refused = await registry.deactivateDid({ did: community }, fee).then(() => null, (/** @type {unknown} */ error) => error);

const dids = new DidRegistryQueryClient(node, chain.contracts.did_registry);
console.log(
  JSON.stringify({
    first: await dids.resolveDid({ did, versionId: 1 }),
    latest: await dids.resolveDid({ did }),
    member: await new ForaQueryClient(node, chain.contracts.fora).member({ community, member }),
    registries: await new VprQueryClient(node, chain.contracts.vpr).listTrustRegistries({ controller: address }),
    refusal: String(refused),
    unauthorized: hasCode(refused, ErrorCode.Unauthorized),
    missing: await dids.resolveDid({ did: `${did}:nobody` }).catch((error) => hasCode(error, ErrorCode.NotFound)),
  }),
);
node.disconnect();
