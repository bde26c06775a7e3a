package chaintest

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"sync"

	wasmkeeper "github.com/CosmWasm/wasmd/x/wasm/keeper"
	wasmvm "github.com/CosmWasm/wasmvm/v2"
	wasmvmtypes "github.com/CosmWasm/wasmvm/v2/types"
)

// sharedVM serves every chain of the process. A VM holds compiled code and no contract state, so sharing one changes
// no result and no gas, and spares each chain the seconds that compiling takes.
type sharedVM struct{ *wasmvm.VM }

// A VM locks its directory, so test processes that run side by side each take the first that is free.
const maxVMDirectories = 64

var processVM = sync.OnceValues(func() (sharedVM, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	for slot := range maxVMDirectories {
		var vm *wasmvm.VM
		vm, err = wasmvm.NewVMWithConfig(wasmvmtypes.VMConfig{Cache: wasmvmtypes.CacheOptions{
			BaseDir:                  filepath.Join(cache, "fora", "chaintest", strconv.Itoa(slot)),
			AvailableCapabilities:    wasmkeeper.BuiltInCapabilities(),
			MemoryCacheSizeBytes:     wasmvmtypes.NewSizeMebi(256),
			InstanceMemoryLimitBytes: wasmvmtypes.NewSizeMebi(32), // wasmd's limit
		}}, false)
		if err == nil {
			return sharedVM{vm}, nil
		}
	}
	return sharedVM{}, fmt.Errorf("open a wasm VM under %s: %w", cache, err)
})

// uploadGas holds the gas of each code that this process has uploaded, by checksum.
var uploadGas sync.Map

// StoreCode checks and compiles a code once for each process, and charges every upload the same.
func (vm sharedVM) StoreCode(code wasmvm.WasmCode, gasLimit uint64) (wasmvm.Checksum, uint64, error) {
	checksum := sha256.Sum256(code)
	known, _ := uploadGas.Load(checksum)
	if gas, ok := known.(uint64); ok && gas <= gasLimit {
		return checksum[:], gas, nil
	}
	stored, gas, err := vm.VM.StoreCode(code, gasLimit)
	if err == nil {
		uploadGas.Store(checksum, gas)
	}
	return stored, gas, err
}

// StoreCodeUnchecked is how genesis code comes in. Here it is checked all the same, so that a contract which a chain
// would refuse as an upload fails every test.
func (vm sharedVM) StoreCodeUnchecked(code wasmvm.WasmCode) (wasmvm.Checksum, error) {
	checksum := sha256.Sum256(code)
	if _, err := vm.GetCode(checksum[:]); err == nil {
		return checksum[:], nil
	}
	stored, _, err := vm.StoreCode(code, math.MaxUint64)
	return stored, err
}

// SyncPinnedCodes never unpins, because another chain of the process may use the code.
func (vm sharedVM) SyncPinnedCodes(checksums []wasmvm.Checksum) error {
	for _, checksum := range checksums {
		if err := vm.Pin(checksum); err != nil {
			return err
		}
	}
	return nil
}
