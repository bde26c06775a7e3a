package communitycmd

import (
	"errors"

	"github.com/fora/fora/client/community"
	"github.com/fora/fora/client/types/fora"
	"github.com/fora/fora/cmd/fora/internal/cli"
	"github.com/fora/fora/internal/words"
)

// refusal makes a dry run fail where the real one would.
func refusal(cause *string) error {
	if cause == nil {
		return nil
	}
	return errors.New("it would be refused: " + *cause)
}

func (s *session) previewProposal(proposal fora.Propose) error {
	preview, err := s.Preview(s.ctx, proposal)
	if err != nil {
		return err
	}
	return errors.Join(s.app.Print(preview, func(p *cli.Printer) {
		printPreview(p, preview)
		printSentences(p, s.narrator().Actions(proposal.Actions))
	}), refusal(preview.Error))
}

func printPreview(p *cli.Printer, preview fora.Preview) {
	p.Field("may decide", orDash(cli.Text(preview.Deciders)))
	p.Field("entity", preview.Entity)
	if preview.Entity == nil {
		return
	}
	p.Field("authority", preview.Authority)
	if preview.Threshold != nil {
		p.Field("needs", thresholdOf(*preview.Threshold))
	}
	p.Field("decided at once", preview.DecidedAtOnce)
	p.Field("waits for the delay", preview.Delayed)
	if preview.BudgetLeft != nil {
		p.Field("budget left", preview.BudgetLeft)
	}
}

func (s *session) previewAdmission(admission community.Admission) error {
	report, preview, err := s.PreviewAdmission(s.ctx, admission)
	if err != nil {
		return err
	}
	warnAll(s.app, report.Warnings)
	fields := cli.Fields{cli.F("already", report.Already), cli.F("excluded", report.Excluded), cli.F("remaining", report.Remaining)}
	if preview == nil {
		return s.app.PrintFields(fields...)
	}
	return errors.Join(s.app.Print(append(fields, cli.F("first_batch", preview)), func(p *cli.Printer) {
		for _, field := range fields {
			p.Field(field.Name, field.Value)
		}
		printPreview(p, *preview)
	}), refusal(preview.Error))
}

func (s *session) previewVote(proposal uint64, voter string) error {
	preview, err := s.PreviewVote(s.ctx, s.DID, proposal, voter)
	if err != nil {
		return err
	}
	return errors.Join(s.app.Print(preview, func(p *cli.Printer) {
		p.Field("voter", voter)
		p.Field("power", preview.Power)
		p.Field("seat", preview.Seat)
		p.Field("has voted", preview.Choice)
	}), refusal(preview.Error))
}

// previewRecall says which authorities the arguments name, and for each whether a vote is open on it already.
func (s *session) previewRecall(kind recallKind, voter string, authorities []fora.AuthorityStatus) error {
	var (
		sentences []words.Sentence
		refused   error
	)
	for _, status := range authorities {
		motion := s.narrator().Motion(fora.RecallDetails{Kind: kind.kind, Authority: status.Authority, Holder: status.Holder})
		open := kind.open(status)
		if open == nil {
			sentences = append(sentences, words.Say("Open a vote. ", motion, "."))
			continue
		}
		preview, err := s.PreviewVote(s.ctx, s.DID, *open, voter)
		if err != nil {
			return err
		}
		refused = errors.Join(refused, refusal(preview.Error))
		sentences = append(sentences, words.Say("Vote yes on proposal ", *open, ", with ", words.Count(preview.Power, "vote"), ". ", motion, "."))
	}
	return errors.Join(s.app.Print(cli.Fields{cli.F("authorities", authorities)}, func(p *cli.Printer) {
		p.Field("voter", voter)
		printSentences(p, sentences)
	}), refused)
}
