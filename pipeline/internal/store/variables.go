package store

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Variable is what the store knows of one verified quantity.
type Variable struct {
	Name        string
	Settings    map[string]string
	Description json.RawMessage
}

// A Comparison is the cases of one variable that one set of models shared.
// Each set keeps cases of its own, since its common sample is its own.
type Comparison struct {
	ID     int64
	Models []string // sorted
}

// Variables lists the variables in the order in which they were first stored.
func (s *Store) Variables() ([]Variable, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var all []Variable
	var name string
	var settings, description []byte
	err := s.each("SELECT name, settings, description FROM variables ORDER BY rowid", nil, []any{&name, &settings, &description}, func() error {
		all = append(all, Variable{Name: name, Description: description})
		return s.explain(json.Unmarshal(settings, &all[len(all)-1].Settings))
	})
	return all, err
}

// Reconcile returns v's settings joined with those stored for it. A setting that
// both have must be equal.
func (s *Store) Reconcile(v Variable) (map[string]string, error) {
	stored, err := s.Variables()
	if err != nil {
		return nil, err
	}
	joined := maps.Clone(v.Settings)
	i := slices.IndexFunc(stored, func(old Variable) bool { return old.Name == v.Name })
	if i < 0 {
		return joined, nil
	}
	var changes []string
	for _, key := range slices.Sorted(maps.Keys(stored[i].Settings)) {
		was := stored[i].Settings[key]
		if now, given := joined[key]; given && now != was {
			changes = append(changes, fmt.Sprintf("%s was %q and is now %q", key, was, now))
		}
		joined[key] = was
	}
	if changes != nil {
		return nil, fmt.Errorf("%s holds sums of %s that these could not be added to: %s. Keep the setting, or use another --store",
			s.path, v.Name, strings.Join(changes, "; "))
	}
	return joined, nil
}

// Register records v, after [Store.Reconcile], and returns the comparison of those models.
func (s *Store) Register(v Variable, models []string) (Comparison, error) {
	settings, err := s.Reconcile(v)
	if err != nil {
		return Comparison{}, err
	}
	c := Comparison{Models: slices.Sorted(slices.Values(models))}
	err = s.write(func() error {
		err := s.exec(`INSERT INTO variables VALUES (?1, ?2, ?3)
			ON CONFLICT DO UPDATE SET settings = ?2, description = ?3 WHERE settings != ?2 OR description != ?3`,
			v.Name, jsonText(settings), string(v.Description))
		if err != nil {
			return err
		}
		key := []any{v.Name, jsonText(c.Models)}
		if err := s.exec("INSERT OR IGNORE INTO comparisons (variable, models) VALUES (?, ?)", key...); err != nil {
			return err
		}
		return s.scan("SELECT id FROM comparisons WHERE variable = ? AND models = ?", key, &c.ID)
	})
	return c, err
}

// Comparisons lists a variable's comparisons, oldest first.
func (s *Store) Comparisons(variable string) ([]Comparison, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var all []Comparison
	var id int64
	var models []byte
	err := s.each("SELECT id, models FROM comparisons WHERE variable = ? ORDER BY id", []any{variable}, []any{&id, &models}, func() error {
		all = append(all, Comparison{ID: id})
		return s.explain(json.Unmarshal(models, &all[len(all)-1].Models))
	})
	return all, err
}

// jsonText encodes values that cannot fail to encode, legibly.
func jsonText(v any) string {
	var b strings.Builder
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	_ = e.Encode(v)
	return strings.TrimSpace(b.String())
}
