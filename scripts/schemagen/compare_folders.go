package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

func printBreaks(oldFolder, newFolder string) error {
	breaks, err := folderBreaks(oldFolder, newFolder)
	for _, line := range breaks {
		fmt.Println(line)
	}
	return err
}

// folderBreaks compares each schema of a release with today's of the same name.
func folderBreaks(oldFolder, newFolder string) (breaks []string, err error) {
	names, err := fs.Glob(os.DirFS(oldFolder), "*.json")
	if err != nil || len(names) == 0 {
		return nil, fmt.Errorf("%s holds no schema", oldFolder)
	}
	for _, name := range names {
		found, err := fileBreaks(filepath.Join(oldFolder, name), filepath.Join(newFolder, name))
		if errors.Is(err, fs.ErrNotExist) {
			found = []string{"the file is gone"}
		} else if err != nil {
			return nil, err
		}
		for _, line := range found {
			breaks = append(breaks, name+": "+line)
		}
	}
	return breaks, nil
}

func fileBreaks(oldPath, newPath string) ([]string, error) {
	if filepath.Base(oldPath) == "openapi.json" {
		var before, after openAPI
		if err := errors.Join(load(oldPath, &before), load(newPath, &after)); err != nil {
			return nil, err
		}
		return routeBreaks(before, after), nil
	}
	var oldContract, newContract api
	var oldMessage, newMessage schema
	err := errors.Join(load(oldPath, &oldContract), load(newPath, &newContract), load(oldPath, &oldMessage), load(newPath, &newMessage))
	if err != nil {
		return nil, err
	}
	isPacket := strings.HasSuffix(oldPath, ".packet.json")
	return append(contractBreaks(oldContract, newContract), messageBreaks(&oldMessage, &newMessage, isPacket)...), nil
}
