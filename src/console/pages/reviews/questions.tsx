import { useState, type ReactNode } from 'react';
import { api } from '../../api/client.js';
import type { Question } from '../../api/reviews.js';
import { useSession } from '../../api/session.js';
import { useQuery } from '../../api/use-query.js';
import { path, withQuery } from '../../lib/url.js';
import { Button } from '../../ui/button.js';
import { TextArea } from '../../ui/fields.js';
import { Form } from '../../ui/form.js';
import { Card, Facts } from '../../ui/page.js';
import { OffsetPager, PAGE_SIZE, useOffset } from '../../ui/pager.js';
import { Empty, Loaded } from '../../ui/states.js';
import { Status } from '../../ui/status.js';
import { StatusFilter, useStatusFilter } from '../../ui/tabs.js';
import { RelativeTime } from '../../ui/time.js';
import { toast } from '../../ui/toast.js';
import { RunLink } from '../runs/run-link.js';

export function Questions(): ReactNode {
  const filter = { status: useStatusFilter('pending'), skip: useOffset(), limit: PAGE_SIZE };
  const query = useQuery<Question[]>(withQuery(path`questions/${useSession().collection}`, filter));
  return (
    <>
      <StatusFilter initial="pending" options={['pending', 'answered', 'expired', 'cancelled']} />
      <Loaded query={query}>
        {(questions) => (
          <>
            {questions.map((question) => (
              <QuestionCard key={question.id} question={question} />
            ))}
            {questions.length === 0 && (
              <Card flush>
                <Empty icon="question" title={`No ${filter.status ?? ''} questions`}>
                  An agent with the tool <code>ask_user</code> can stop and ask. Its run waits until
                  somebody answers.
                </Empty>
              </Card>
            )}
            <OffsetPager shown={questions.length} />
          </>
        )}
      </Loaded>
    </>
  );
}

/** The questions that hold up a run, its sub-agents' included. */
export function RunQuestions({ runId }: { runId: string }): ReactNode {
  const filter = { status: 'pending', trajectory_id: runId };
  const { data } = useQuery<Question[]>(
    withQuery(path`questions/${useSession().collection}`, filter),
    { everyMs: 2000 },
  );
  return data?.map((question) => <QuestionCard key={question.id} question={question} />);
}

function QuestionCard({ question }: { question: Question }): ReactNode {
  const { status, expires_at, answer, answered_by } = question;
  const aside = (
    <small className="row">
      <RunLink id={question.trajectory_id} />
      <RelativeTime time={question.created_at} />
      {status === 'pending' && expires_at && (
        <span>
          expires <RelativeTime time={expires_at} />
        </span>
      )}
      <Status status={status === 'pending' ? 'waiting' : status} />
    </small>
  );
  return (
    <Card title={`${question.task_name} asks`} aside={aside}>
      <p className="prose">{question.question}</p>
      {status === 'pending' && <AnswerForm question={question} />}
      {answer !== null && (
        <Facts
          across
          facts={[[`${answered_by} answered`, <span className="prose">{answer}</span>]]}
        />
      )}
    </Card>
  );
}

function AnswerForm({ question }: { question: Question }): ReactNode {
  const { collection } = useSession();
  const [answer, setAnswer] = useState('');
  async function send(): Promise<void> {
    await api.post(path`questions/${collection}/${question.id}/answer`, { answer });
    toast('Answered. The run goes on.');
  }
  return (
    <Form verb="Send answer" onSubmit={send}>
      {question.options.length > 0 && (
        <div className="row choices" role="group" aria-label="Suggested answers">
          {question.options.map((option, index) => (
            <Button key={index} onClick={() => setAnswer(option)}>
              {option}
            </Button>
          ))}
        </div>
      )}
      <TextArea label="Your answer" rows={2} required value={answer} onChange={setAnswer} />
    </Form>
  );
}
